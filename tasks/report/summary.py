"""The first sheet of the workbook: years across, and a chart that Excel draws."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from xlsxwriter.worksheet import Worksheet

from . import words
from .answer import headline
from .blocks import CHANGE, COUNT, SHARE, Kind
from .book import HEADER, NOTE, SUBTITLE, TITLE, Book, width_of
from .canvas import COLOURS, GREY, RULE
from .run import BASELINE, Run, by_product
from .scenarios import describe_scenario

Figures = tuple[str, pd.Series, Kind]
"""A label, which is indented if it starts with a space, and values by year."""
TOP = 5


def write_summary(book: Book, run: Run, shortened: list[str]) -> None:
    """``shortened`` names the flat sheets that hold only a part of their table."""
    sheet = book.add_page("Summary")
    sheet.set_column(0, 0, 38)
    book.put(sheet, 0, 0, f"Tire demand forecast, {run.period}", **TITLE)
    book.put(sheet, 1, 0, headline(run))
    origin = f"{run.manifest['input']}, run {run.manifest['run_id']}."
    book.put(sheet, 2, 0, f"Tires a year. Input {origin} The Notes sheet says how sure this is.", **NOTE)
    if shortened:
        book.put(sheet, 3, 0, f"Some sheets are too large to be whole: {words.listed(shortened)}. See Notes.", **NOTE)

    baseline = list(_baseline(run))
    largest = max(values.abs().fillna(0).max() for _, values, _ in baseline)
    sheet.set_column(1, len(run.years), max(12, width_of(largest)))
    row = _write_figures(book, sheet, TOP, "Baseline", baseline, run.years)
    rows = {label: row for row, (label, _, _) in enumerate(baseline, TOP + 1)}
    sheet.insert_chart(row + 1, 0, _chart(book, run, rows))
    row += 19
    if run.scenarios:
        sheet.set_h_pagebreaks([row])

    totals = by_product(run.tables["demand_by_product"], ["scenario", "year"])
    for name in run.scenarios:
        figures: list[Figures] = []
        for product, label in words.PRODUCTS.items():
            if totals[product].any():
                own = totals[product][name]
                figures += [(label, own, COUNT), (" against the baseline", own / totals[product][BASELINE] - 1, CHANGE)]
        book.put(sheet, row + 1, 0, name, **SUBTITLE)
        book.put(sheet, row + 2, 0, describe_scenario(run, name), **NOTE)
        row = _write_figures(book, sheet, row + 3, "Scenario", figures, run.years)


def _baseline(run: Run) -> Iterator[Figures]:
    replacements = run.replacements
    for product, rows in run.totals.items():
        yield words.PRODUCTS[product], rows["tires"], COUNT
        if run.has_ranges:
            yield " 90% range, low", rows["p05"], COUNT
            yield " 90% range, high", rows["p95"], COUNT
        if product == "new":
            yield " of which replacement", replacements["new"], COUNT
            yield " of which on new vehicles", rows["tires"] - replacements["new"], COUNT
    if "retread" in run.totals:
        yield "All tires", run.totals["new"]["tires"] + run.totals["retread"]["tires"], COUNT
        yield "Retread share of replacements", replacements["retread"] / replacements.sum(axis=1), SHARE
    fleet = run.baseline("fleet").groupby("year")[["new_registrations", "in_use"]].sum()
    yield "New registrations", fleet["new_registrations"], COUNT
    yield "Vehicles in use", fleet["in_use"], COUNT
    if len(run.table("spend")):
        yield "Spend on replacements", run.baseline("spend").groupby("year")["spend"].sum(), COUNT


def _write_figures(book: Book, sheet: Worksheet, top: int, title: str, figures: list[Figures], years: list[int]) -> int:
    """Returns the first row below them."""
    for column, heading in enumerate([title, *years]):
        book.put(sheet, top, column, heading, **HEADER, num_format="0")
    for row, (label, values, kind) in enumerate(figures, top + 1):
        minor = label.startswith(" ")
        style: dict[str, Any] = NOTE if minor else {"bold": True, "top": 1, "top_color": RULE}
        book.put(sheet, row, 0, label.strip(), indent=int(minor), **style)
        for column, value in enumerate(values.reindex(years), 1):
            book.put(sheet, row, column, value, num_format=kind.in_workbook, **style)
    return top + 1 + len(figures)


def _chart(book: Book, run: Run, rows: dict[str, int]) -> Any:
    chart: Any = book.add_chart({"type": "line" if len(run.years) > 1 else "column"})
    years, title = ["Summary", TOP, 1, TOP, len(run.years)], "Demand in the baseline"
    for product in run.totals:
        row, colour = rows[words.PRODUCTS[product]], COLOURS[product]
        chart.add_series(
            {
                "name": ["Summary", row, 0],
                "categories": years,
                "values": ["Summary", row, 1, row, len(run.years)],
                "line": {"color": colour, "width": 2.25},
                "fill": {"color": colour},
            }
        )
    if run.has_ranges and len(run.years) > 1:
        for product in run.totals:
            for row in (rows[words.PRODUCTS[product]] + 1, rows[words.PRODUCTS[product]] + 2):
                series = {"name": ["Summary", row, 0], "values": ["Summary", row, 1, row, len(run.years)]}
                line = {"color": COLOURS[product], "width": 1, "dash_type": "dash"}
                chart.add_series(series | {"categories": years, "line": line})
        title += ", with the 90% range dashed"
    axis = {"name": "Tires a year", "min": 0, "num_format": COUNT.in_workbook, "line": {"none": True}}
    chart.set_y_axis(axis | {"major_gridlines": {"visible": True, "line": {"color": RULE}}})
    chart.set_x_axis({"line": {"color": GREY}})
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom", "delete_series": [*range(len(run.totals), len(chart.series))]})
    chart.set_size({"width": 860, "height": 340})
    return chart
