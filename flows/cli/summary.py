"""What a run and a check print."""

import pandas as pd

from ...tasks.common.alerts import Alert
from ...tasks.common.results import Results
from ...tasks.common.words import counted
from ...tasks.publish.results import read_frame
from ...tasks.publish.runs import StoredRun, read_run
from ...tasks.publish.warehouse import WAREHOUSE
from .alerts import folded_notes, show_alerts
from .orders import show_orders
from .terminal import say, show_table

_REJECTED_SHOWN = 10


def yearly_table(run: StoredRun) -> list[dict[str, str]]:
    """The baseline's rows by header, with any 90% intervals: the company's sales if it has some, else the market's."""
    return _own_table(run) or _market_table(run)


def _own_table(run: StoredRun) -> list[dict[str, str]]:
    totals, rows = read_frame(run.tables["own_by_product"]), []
    plan = totals[totals["scenario"] == "plan"].set_index(["year", "product"])["tires"] if _has_plan(run) else None
    for row in _baseline(run, "own_by_product").sort_values(["product", "year"]).to_dict("records"):
        cells = {"Year": str(row["year"]), "Product": row["product"], "Your sales": f"{row['tires']:,.0f}"}
        cells |= {"90% interval": _interval(row["p05"], row["p95"])} if run.manifest["draws"] else {}
        cells |= {"Market share": format(row["share"], ".1%" if row["share"] >= 0.01 else ".3%")}
        rows.append(cells | ({} if plan is None else {"Plan": f"{plan[row['year'], row['product']]:,.0f}"}))
    return rows


def _has_plan(run: StoredRun) -> bool:
    return len(read_frame(run.tables["overrides"])) > 0


def _market_table(run: StoredRun) -> list[dict[str, str]]:
    channels = _baseline(run, "demand_totals").query("product == 'new'").pivot(index="year", columns="channel")["tires"]
    products = _baseline(run, "demand_by_product").pivot(index="year", columns="product")
    columns = {"Year": [str(year) for year in products.index]}
    columns["Original"] = [f"{tires:,.0f}" for tires in channels["original"]]
    columns["Replacement"] = [f"{tires:,.0f}" for tires in channels["replacement"]]
    for product, header in (("new", "All new"), ("retread", "Retread")):
        columns[header] = [f"{tires:,.0f}" for tires in products["tires", product]]
        if run.manifest["draws"]:
            bounds = zip(products["p05", product], products["p95", product], strict=True)
            columns[f"{header}, 90% interval"] = [_interval(low, high) for low, high in bounds]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def show_run(run: StoredRun, alerts: list[Alert], publish_to: str | None = None) -> None:
    """Print the forecast of a published run, its alerts, and where its files are."""
    as_of = f", as of {run.manifest['as_of']}" if run.manifest["as_of"] else ""
    say(f"Tire demand a year, from {run.manifest['input']}{as_of}", "bold")
    show_alerts(alerts, "serious")
    say()
    show_orders(run)
    if rows := _own_table(run):
        show_table(list(rows[0]), map(dict.values, rows), range(2, len(rows[0])))
        _show_this_year(run, "own")
        say("\nThe whole market", "bold")
    rows = _market_table(run)
    show_table([header.replace(", ", ",\n") for header in rows[0]], map(dict.values, rows), range(1, len(rows[0])))
    say("\nOriginal tires come on new vehicles. Original and replacement add up to all new tires.")
    _show_this_year(run, "market")
    if scenarios := ["plan"] * _has_plan(run) + list(run.manifest["settings"]["scenarios"]):
        say(f"This is the baseline. The report has the scenarios: {', '.join(scenarios)}.")
    say()
    files = read_frame(run.tables["input_files"])
    _show_account(files)
    if files["rows_rejected"].any():
        say("The table rejected_rows and the report give each rejected row's line and reason.")
    show_alerts(alerts, "caution")
    say(folded_notes(alerts))
    out = run.folder.parents[1]
    latest = read_run(out / "latest")
    folder = latest.folder if latest and latest.id == run.id else run.folder
    say(f"Run {run.id}", "bold")
    say(f"Report     {folder / 'report.html'}")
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


def _show_this_year(run: StoredRun, scope: str) -> None:
    for row in read_frame(run.tables["this_year"]).query("months_known > 0 and scope == @scope").to_dict("records"):
        change = "" if pd.isna(row["change"]) else f" That is {row['change']:+.1%} on {row['year'] - 1}."
        say(
            f"{row['product'].capitalize()} {row['channel']} tires in {row['year']}: {row['sold']:,.0f} sold in "
            f"{counted(row['months_known'], 'month')}, and {row['expected_rest']:,.0f} more expected.{change}"
        )


def _show_account(files: pd.DataFrame) -> None:
    counts = files.groupby("table_name", sort=False)[["rows_read", "rows_used", "rows_repeated", "rows_rejected"]].sum()
    rows = ([str(table), *(f"{count:,}" for count in row)] for table, row in counts.iterrows())
    show_table(["Table", "Rows read", "Used", "Repeated", "Rejected"], rows, numbers=range(1, 5))


def _baseline(run: StoredRun, table: str) -> pd.DataFrame:
    rows = [("scenario", "==", "baseline"), ("year", ">=", run.manifest["first_year"])]
    return pd.read_parquet(run.tables[table], filters=rows)


def _interval(low: float, high: float) -> str:
    """An interval to three figures. The draws give no more, and a nation's table then fits in 80 columns."""
    for size, unit in ((1e6, "M"), (1e3, "k")):
        if high >= 10 * size or (size == 1e6 and high >= size):
            decimals = max(0, 3 - len(str(int(high / size))))
            return f"{low / size:.{decimals}f}-{high / size:.{decimals}f}{unit}"
    return f"{low:,.0f}-{high:,.0f}"
