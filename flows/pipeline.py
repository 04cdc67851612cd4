"""The steps of a run, defined once. Prefect and --direct differ only in how they call a step."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol, TypeVar

from mrpmodel.parallel import ParallelMap

from ..tasks.common.errors import InputError
from ..tasks.estimate.market import estimate
from ..tasks.forecast.backtest import backtest
from ..tasks.forecast.forecast import forecast
from ..tasks.ingest import ingest
from ..tasks.ingest.inputs import Inputs
from ..tasks.publish.folder import refuse_foreign, take_turn, work_folder
from ..tasks.publish.release import Published, release
from ..tasks.publish.stage import stage_run
from ..tasks.settings.forecast import MAX_DRAWS
from ..tasks.settings.load import load_settings
from ..tasks.tire_life import tire_life
from .cli.summary import show_reading, show_run
from .cli.terminal import say, show_warnings, working
from .failures import with_retries

T = TypeVar("T")


class Step(Protocol):
    def __call__(self, label: str, function: Callable[..., T], /, *arguments: Any) -> T: ...


def direct_step(label: str, function: Callable[..., T], /, *arguments: Any) -> T:
    with working(label):
        return with_retries(lambda: function(*arguments))


def refuse_early(source: Path, out: Path, draws: int | None) -> None:
    """The checks that take no time, so that nobody waits for a server or for their turn to hear of a typing error."""
    if draws is not None and not 0 <= draws <= MAX_DRAWS:
        raise InputError(f"--draws {draws}: give a number from 0 to {MAX_DRAWS}.")
    load_settings(source)
    refuse_foreign(out)


def run(source: Path, out: Path, draws: int | None, step: Step = direct_step, spread: ParallelMap = map) -> Published:
    """Forecast from an input folder, publish the run and print its summary."""
    source, out = source.resolve(), out.resolve()
    with take_turn(out):
        inputs = step("Reading the inputs", _ingest, source, out)
        draws = inputs.settings.forecast.draws if draws is None else draws
        market = step("Estimating the parameters", estimate, inputs)
        life = step("Following a tire's life", tire_life, inputs, market.groups)
        tested = step("Backtesting", backtest, inputs, market, draws, spread)
        demand = step("Forecasting demand", forecast, inputs, market, tested, draws, spread)
        results = inputs.results | market.results | life | tested | demand
        staged = step(
            "Writing the tables and the report", stage_run, out, source, inputs, results, market.first_year, draws
        )
        published = step("Publishing", release, out, staged, inputs.settings.runs.keep)
    show_run(published)
    return published


def check(source: Path) -> None:
    """Take an input folder through every step that could refuse it, and print how it was read."""
    with TemporaryDirectory(prefix="tirecast-") as scratch:
        with working("Reading the inputs"):
            inputs = ingest(source, Path(scratch))
        show_reading(inputs.results)
        market = direct_step("Estimating the parameters", estimate, inputs)
        life = direct_step("Following a tire's life", tire_life, inputs, market.groups)
    show_warnings((inputs.results | market.results | life).warnings)
    say(f"\n{source} is ready to run.", "bold green")


def _ingest(source: Path, out: Path) -> Inputs:
    """Each try starts from an empty scratch folder."""
    return ingest(source, work_folder(out))
