"""The sheet Summary: the headline, the forecast with years across, and a chart that Excel draws."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from ...common.words import listed
from ...ingest.overrides import PLAN
from .. import wording
from ..blocks import CHANGE, COUNT, PLAIN, SHARE, ValueFormat
from ..charts.canvas import COLOURS, GREY, RULE
from ..run_tables import RunTables
from ..sections.alerts import SERIOUS_TITLE, messages
from ..sections.answer import headline
from ..sections.opening import periods_table
from ..sections.scenarios import describe_scenario
from .cells import HEADER, NOTE, PARAGRAPH_COLUMNS, SUBTITLE, SheetWriter, Style, width_of

MAJOR: Style = {"bold": True, "top": 1, "top_color": RULE}
MINOR: Style = NOTE | {"indent": 1}
SERIOUS: Style = {"bg_color": "#fdeeec"}
CHART_ROWS = 19

Figures = tuple[str, pd.Series, ValueFormat]
"""One row: its label, its values by year and their format. A label that starts with a space is indented."""


def write_summary(book: Workbook, run: RunTables, shortened: list[str]) -> None:
    """Write the sheet Summary. ``shortened`` names the flat sheets that hold only a part of their table."""
    baseline = list(_baseline(run))
    width = max([12, *(width_of(values.abs().fillna(0).max()) for _, values, _ in baseline)])
    width = width if run.lead.scope == "market" else max(width, 20)  # for the money of the coming 12 months
    widths = [38, *[width] * max(len(run.years), PARAGRAPH_COLUMNS - 1)]
    sheet = SheetWriter(book, "Summary", f"Tire demand forecast, {run.period}", widths)
    sheet.add_row((headline(run), {}))
    if serious := messages(run, "serious"):
        sheet.add_paragraph(SERIOUS_TITLE, SERIOUS | {"bold": True, "font_color": "#b3261e"})
        for message in serious:
            sheet.add_paragraph(message, SERIOUS)
    origin = f"{run.manifest['input']}, run {run.manifest['run_id']}."
    sheet.add_row((f"Input {origin} The Notes sheet says how sure this is.", NOTE))
    if shortened:
        sheet.add_row((f"Some sheets are too large to be whole: {listed(shortened)}. See Notes.", NOTE))
    sheet.add_row()

    if run.lead.scope != "market":
        table = periods_table(run.lead.outlook)
        sheet.add_table(replace(table, title="The plan" * (run.lead.decided == PLAN) or "The forecast", note=""))
        sheet.add_row()
    scopes = {"Your sales": run.own} if run.own else {}
    scopes |= {} if run.is_own else {"The whole market" if run.own and run.scope == "market" else "Baseline": run}
    rows = {}
    for title, scope in scopes.items():
        rows[title] = _add_figures(sheet, title, _baseline(scope), run.years)
        sheet.add_row()
    title, scope = next(iter(scopes.items()))
    sheet.worksheet.insert_chart(sheet.row, 0, _chart(book, scope, rows[title], rows[title][title]))
    sheet.row += CHART_ROWS - 1
    sheet.worksheet.set_h_pagebreaks([sheet.row] if run.scenarios else [])
    for name in run.scenarios:
        sheet.add_row()
        sheet.add_row((name, SUBTITLE))
        sheet.add_row((describe_scenario(run, name), NOTE))
        for title, scope in scopes.items():
            _add_figures(sheet, title if run.own else "Scenario", _scenario(scope, name), run.years)


def _baseline(run: RunTables) -> Iterator[Figures]:
    """Yield one scope's rows. Tires are whole, and a total is the sum of its parts as they are shown."""
    for product, rows in run.selling.items():
        tires = rows["tires"].round()
        yield wording.PRODUCTS[product], tires, COUNT
        if run.has_ranges:
            yield " 90% range, low", rows["p05"], COUNT
            yield " 90% range, high", rows["p95"], COUNT
        if run.is_own and rows["share"].notna().any():
            yield " share of the market", rows["share"], SHARE
        if product == "new" and run.has_vehicles and not run.is_own:
            yield " of which replacement", run.replacements["new"].round(), COUNT
            yield " of which on new vehicles", tires - run.replacements["new"].round(), COUNT
        if run.decided == PLAN and product in run.by_scenario:
            yield " in the plan", run.by_scenario[product][PLAN].round(), COUNT
    if len(run.selling) > 1:
        yield "All tires", run.selling["new"]["tires"].round() + run.selling["retread"]["tires"].round(), COUNT
    if run.is_own or not run.has_vehicles:
        return
    if "retread" in run.totals:
        yield "Retread share of replacements", run.retread_share, SHARE
    fleet = run.baseline("fleet").groupby("year")
    yield run.worded("New registrations"), fleet["new_registrations"].sum(), COUNT
    yield "Vehicles in use", fleet["in_use"].sum(), COUNT
    if len(spend := run.baseline("spend")):
        yield "Spend on replacements", spend.groupby("year")["spend"].sum(), COUNT


def _scenario(run: RunTables, name: str) -> Iterator[Figures]:
    for product, change in run.against_baseline(name).items():
        yield wording.PRODUCTS[str(product)], run.by_scenario[product][name], COUNT
        yield " against the baseline", change, CHANGE


def _add_figures(sheet: SheetWriter, title: str, figures: Iterable[Figures], years: list[int]) -> dict[str, int]:
    """Write a table with years across, and return the row that the title and each label are in."""
    rows = {title: sheet.row}
    sheet.add_row(*((heading, HEADER | PLAIN.in_workbook) for heading in [title, *years]))
    for label, values, kind in figures:
        rows[label], minor = sheet.row, label.startswith(" ")
        cells = [(value, (NOTE if minor else MAJOR) | kind.in_workbook) for value in values.reindex(years)]
        sheet.add_row((label.strip(), MINOR if minor else MAJOR), *cells)
    return rows


def _chart(book: Workbook, run: RunTables, rows: dict[str, int], header: int) -> Any:
    chart: Any = book.add_chart({"type": "line" if len(run.years) > 1 else "column"})

    def add_series(row: int, **style: Style) -> None:
        years, values = (["Summary", place, 1, place, len(run.years)] for place in (header, row))
        chart.add_series({"name": ["Summary", row, 0], "categories": years, "values": values, **style})

    title, colours = (
        f"{'Your sales' if run.is_own else 'Demand'} in the baseline",
        {rows[wording.PRODUCTS[name]]: COLOURS[name] for name in run.selling},
    )
    for row, colour in colours.items():
        add_series(row, line={"color": colour, "width": 2.25}, fill={"color": colour})
    if run.has_ranges and len(run.years) > 1:
        title += ", with the 90% range dashed"
        for row, colour in colours.items():
            for bound in (row + 1, row + 2):
                add_series(bound, line={"color": colour, "width": 1, "dash_type": "dash"})
    axis = {"name": "Tires a year", "min": 0, "line": {"none": True}, **COUNT.in_workbook}
    chart.set_y_axis(axis | {"major_gridlines": {"visible": True, "line": {"color": RULE}}})
    chart.set_x_axis({"line": {"color": GREY}})
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom", "delete_series": [*range(len(run.selling), len(chart.series))]})
    chart.set_size({"width": 860, "height": 340})
    return chart
