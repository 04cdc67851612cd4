"""Counts the words that a report has before its appendix: python benchmarks/report_length.py [INPUT[@AS_OF] ...]

With no argument it counts the three starters. Each input is run twice into one output folder, the first time as of
three months before its data end, so that the report also has its parts on what changed and on the track record.
"""

import sys
from html.parser import HTMLParser
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import tirecast

STARTERS = sorted((Path(__file__).resolve().parents[1] / "data" / "starters").iterdir())
DRAWS = 20  # enough for the sentences on ranges to appear
NOT_PROSE = {"head", "nav", "table", "svg"}


class Words(HTMLParser):
    """The words outside tables and charts, up to the appendix: those in sight, and those that a click unfolds."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.open, self.shown, self.folded = list[str](), 0, 0
        self.feed(html.partition('<div id="appendix">')[0])

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.open += [tag] * (tag not in ("meta", "link"))

    def handle_endtag(self, tag: str) -> None:
        self.open.pop()

    def handle_data(self, data: str) -> None:
        if NOT_PROSE.isdisjoint(self.open):
            is_folded = self.open.count("details") > self.open.count("summary")
            self.shown += len(data.split()) * (not is_folded)
            self.folded += len(data.split()) * is_folded


def second_report(source: str, as_of: str | None, out: str) -> str:
    run = tirecast.predict(source, as_of=as_of, draws=DRAWS)
    end = pd.Period(run.forecast.query("is_actual")["month"].max(), "M")
    tirecast.predict(source, as_of=(end - 3).end_time.date(), draws=0).save(out)
    return (run.save(out) / "report.html").read_text(encoding="utf-8")


if __name__ == "__main__":
    print("| Input | Words in sight | Folded |\n|---|--:|--:|")
    for argument in sys.argv[1:] or map(str, STARTERS):
        source, _, as_of = argument.partition("@")
        with TemporaryDirectory() as out:
            words = Words(second_report(source, as_of or None, out))
        print(f"| {Path(source).name} | {words.shown:,} | {words.folded:,} |")
