"""Writing to the terminal. Nothing printed is read as markup, so users' text stays as they typed it."""

import re
import threading
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_LONG_SECONDS = 3


def say(text: str = "", style: str = "") -> None:
    """One line of a command's output. The terminal wraps it, so that a path or a command can be copied."""
    Console().print(_plain(text), style=style, soft_wrap=True)


def note(text: str) -> None:
    """One line on standard error."""
    Console(stderr=True).print(_plain(text), soft_wrap=True)


def show_table(headers: Sequence[str], rows: Iterable[Iterable[str]], numbers: Collection[int] = ()) -> None:
    """A table, with the columns at the positions in `numbers` set to the right. A narrow terminal folds its cells."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for position, header in enumerate(headers):
        table.add_column(_plain(header), justify="right" if position in numbers else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_plain, row))
    console = Console()
    if not console.is_terminal:
        console.width = 100_000  # a log or a pipe has no edge
    console.print(table)


@contextmanager
def working(label: str) -> Iterator[None]:
    """Show that a step is under way. A terminal gets a spinner, and a log gets one line if the step is slow."""
    console = Console(stderr=True)
    if console.is_terminal:
        columns = SpinnerColumn("line"), TextColumn(label, markup=False), TimeElapsedColumn()
        with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
            progress.add_task(label, total=None)
            yield
    else:
        timer = threading.Timer(_LONG_SECONDS, note, [f"{label} ..."])
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


def _plain(text: str) -> Text:
    """Control characters are spelled out, since a terminal would obey them."""
    return Text(_CONTROL.sub(lambda found: ascii(found[0])[1:-1], text))
