"""What a run and a check print."""

from pathlib import Path

import pandas as pd

from ...tasks.common.alerts import Alert
from ...tasks.common.results import Results
from ...tasks.common.words import counted, listed
from ...tasks.publish.results import read_frame
from ...tasks.publish.runs import StoredRun, read_run
from ...tasks.publish.warehouse import WAREHOUSE
from ...tasks.report.blocks import Table
from ...tasks.report.brief import brief
from ...tasks.report.run_tables import BASELINE, DECISION_ALERTS, RunTables
from ...tasks.report.sections.answer import headline
from .alerts import folded_notes, show_alerts
from .terminal import say, show_table

_REJECTED_SHOWN = 10


def yearly_table(run: StoredRun) -> list[dict[str, str]]:
    """Return the baseline's years as rows by header: the company's sales if it has some, else the whole demand."""
    whole = _tables(run)
    return _yearly_rows(whole.own or whole)


def _tables(run: StoredRun, previous: Path | None = None) -> RunTables:
    return RunTables({name: read_frame(file) for name, file in run.tables.items()}, run.manifest, None, previous)


def _yearly_rows(run: RunTables) -> list[dict[str, str]]:
    """Return one scope's years as rows by header. The company has its share and plan in place of the channels."""
    columns = {"Year": [str(year) for year in run.years]}
    if run.has_vehicles and not run.is_own:  # rounded so that the two channels add up
        replaced = run.replacements["new"][run.years].round()
        columns["Original"] = [f"{tires:z,.0f}" for tires in run.totals["new"]["tires"][run.years].round() - replaced]
        columns["Replacement"] = [f"{tires:,.0f}" for tires in replaced]
    for product, rows in run.selling.items():
        header, rows = {"new": "All new", "retread": "Retread"}[product], rows.loc[run.years]
        columns[header] = [f"{tires:,.0f}" for tires in rows["tires"]]
        if run.has_ranges:
            columns[f"{header}, 90% interval"] = list(map(_interval, rows["p05"], rows["p95"]))
        if run.is_own:
            if rows["share"].notna().all():
                columns[f"{header}, share"] = [format(part, ".1%" if part >= 0.01 else ".3%") for part in rows["share"]]
            if (planned := run.planned(product)) is not None:
                columns[f"{header}, plan"] = [f"{tires:,.0f}" for tires in planned[run.years]]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def show_run(run: StoredRun, alerts: list[Alert], publish_to: str | None = None, previous: Path | None = None) -> None:
    """Print the forecast of a published run, its alerts, and where its files are."""
    as_of = f", as of {run.manifest['as_of']}" if run.manifest["as_of"] else ""
    whole = _tables(run, previous)
    is_market = whole.lead.scope == "market"
    say(f"Tire demand{' a year' * is_market}, from {run.manifest['input']}{as_of}", "bold")
    say(f"\n{headline(whole)}", "bold")
    show_alerts(alerts, "serious")
    if is_market:
        say()
        _show_years(whole)
    else:
        _show_paragraphs(brief(whole))
    if scenarios := [name for name in whole.lead.scenarios if is_market or name != whole.lead.decided]:
        shown = BASELINE if is_market else whole.lead.decided
        say(f"This is the {shown}. The report has the scenarios: {', '.join(scenarios)}.")
    say()
    files = whole.tables["input_files"]
    if files[["rows_repeated", "rows_rejected"]].any(axis=None):
        _show_account(files)
    else:
        say(f"All {counted(files['rows_read'].sum(), 'row')} of {listed(files['table_name'].unique(), 12)} were read.")
    if files["rows_rejected"].any():
        say("The table rejected_rows and the report give each rejected row's line and reason.")
    if not is_market:
        alerts = [one._replace(severity="note") if one.code in DECISION_ALERTS else one for one in alerts]
    show_alerts(alerts, "caution")
    say(folded_notes(alerts))
    out = run.folder.parents[1]
    latest = read_run(out / "latest")
    folder = latest.folder if latest and latest.id == run.id else run.folder
    say(f"Run {run.id}", "bold")
    say(f"Report     {folder / 'report.html'}")
    say(f"Explorer   {folder / 'explore.html'}")
    say(f"Workbook   {folder / 'forecast.xlsx'}")
    say(f"Tables     {run.folder}")
    say(f"Warehouse  {out / WAREHOUSE}")
    if publish_to:
        say(f"Copied to  {publish_to.rstrip('/')}/runs/{run.id}")


def show_reading(results: Results) -> None:
    """How each file was read, and what became of its rows."""
    files, rejected = results.tables["input_files"], results.tables.get("rejected_rows", pd.DataFrame())
    for table, file, how in zip(files["table_name"], files["file"], files["how_read"], strict=True):
        say(f"{table}, from {file}", "bold")
        say(f"  {how}")
    say()
    _show_account(files)
    if len(rejected):
        say("\nRejected rows", "bold")
        for row in rejected.head(_REJECTED_SHOWN).to_dict("records"):
            say(f"- {row['file']}, line {row['line']}: {row['reason']}")
    if len(rejected) > _REJECTED_SHOWN:
        say(f"- and {len(rejected) - _REJECTED_SHOWN:,} more, which a run lists in its table rejected_rows")


def _show_paragraphs(paragraphs: list[list[str | Table]]) -> None:
    for paragraph in paragraphs:
        say()
        for block in paragraph:
            if isinstance(block, str):
                say(block)
                continue
            if block.title:
                say(block.title, "bold")
            rows = ([column.text(row) for column in block.shown] for row in block.rows)
            numbers = [place for place, column in enumerate(block.shown) if not column.is_text]
            show_table([column.heading for column in block.shown], rows, numbers)


def _show_years(run: RunTables) -> None:
    """Print a market's table of years, and where a partly known year stands."""
    rows = _yearly_rows(run)
    show_table([header.replace(", ", ",\n") for header in rows[0]], map(dict.values, rows), range(1, len(rows[0])))
    if run.has_vehicles:
        say("\nOriginal tires come on new vehicles. Original and replacement add up to all new tires.")
    for row in run.scoped("this_year").query("months_known > 0").to_dict("records"):
        change = "" if pd.isna(row["change"]) else f" That is {row['change']:+.1%} on {row['year'] - 1}."
        say(
            f"{row['product'].capitalize()} {row['channel']} tires in {row['year']}: {row['sold']:,.0f} "
            f"{run.worded('Sold').lower()} in {counted(row['months_known'], 'month')}, "
            f"and {row['expected_rest']:,.0f} more expected.{change}"
        )


def _show_account(files: pd.DataFrame) -> None:
    counts = files.groupby("table_name", sort=False)[["rows_read", "rows_used", "rows_repeated", "rows_rejected"]].sum()
    rows = ([str(table), *(f"{count:,}" for count in row)] for table, row in counts.iterrows())
    show_table(["Table", "Rows read", "Used", "Repeated", "Rejected"], rows, numbers=range(1, 5))


def _interval(low: float, high: float) -> str:
    """An interval to three figures. The draws give no more, and a nation's table then fits in 80 columns."""
    for size, unit in ((1e6, "M"), (1e3, "k")):
        if high >= 10 * size or (size == 1e6 and high >= size):
            decimals = max(0, 3 - len(str(int(high / size))))
            return f"{low / size:.{decimals}f}-{high / size:.{decimals}f}{unit}"
    return f"{low:,.0f}-{high:,.0f}"
