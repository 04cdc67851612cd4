"""How the method did on the user's own past, beside two rules that need no model."""

import pandas as pd

from . import words
from .blocks import CHANGE, COUNT, SHARE, Block, Chart, Column, Fold, Heading, Row, Table
from .canvas import COLOURS, GREY, INK
from .lines import Line, line_chart, panel
from .run import Run

METHODS = {
    "tirecast": "Tirecast",
    "model": "Unadjusted model",
    "last_year": "Same as last year",
    "damped_trend": "Damped trend",
}
BASELINES = ("last_year", "damped_trend")


def verdicts(run: Run) -> list[str]:
    """One statement for each product and channel tested, which says so when a baseline wins."""
    statements = []
    for name, _, rows in _streams(run):
        errors = (rows["error"] * rows["n"]).groupby(rows["method"]).sum() / rows.groupby("method")["n"].sum()
        rival = min(BASELINES, key=lambda method: errors[method])
        own, other = words.share(errors["tirecast"]), words.share(errors[rival])
        outcome = "as well" if own == other else "worse" if errors["tirecast"] < errors[rival] else "better"
        statements.append(
            f"{name}: past forecasts, up to {words.counted(rows['horizon_years'].max(), 'year')} ahead, missed by "
            f"{own} on average. The best simple rule, “{METHODS[rival].lower()}”, did {outcome} ({other})."
        )
    reason = "there are too few years of sales" if len(run.sales) else "no sales were given"
    return statements or [f"The forecast has not been tested against the past, because {reason}."]


def backtest(run: Run) -> list[Block]:
    streams = _streams(run)
    if not streams:
        return [*verdicts(run)]
    charts, tables = [], []
    for name, product, rows in streams:
        errors = rows.pivot(index="horizon_years", columns="method", values="error").reindex(columns=[*METHODS])
        own = rows[rows["method"] == "tirecast"].set_index("horizon_years").reindex(errors.index)
        lines = [
            Line(METHODS["tirecast"], errors["tirecast"], COLOURS[product]),
            Line(METHODS["last_year"], errors["last_year"], INK, "dashed"),
            Line(METHODS["damped_trend"], errors["damped_trend"], GREY, "dotted"),
        ]
        note = f"From {words.counted(own['n'].sum(), 'past forecast')}."
        if len(ranged := own.dropna(subset="coverage")):
            inside = (ranged["coverage"] * ranged["n"]).sum() / ranged["n"].sum()
            note += f" The 90% range held for {inside:.0%}."
        svg = line_chart(lines, "Average miss", x_unit="Years ahead", write=words.percent, size=panel(len(streams)))
        charts.append(Chart(name, svg, note))
        columns = [Column("Years ahead", errors.index, COUNT), Column("Forecasts", own["n"], COUNT)]
        columns += [Column(label, errors[method], SHARE) for method, label in METHODS.items()]
        columns += [
            Column("Tirecast's bias", own["bias"], CHANGE),
            Column("Inside the 90% range", own["coverage"], SHARE),
        ]
        tables.append(Table(name, columns))
    origins = run.tables["backtest"]["origin"]
    return [
        Heading("How would it have done in the past?"),
        f"The forecast was made again as of {words.span(origins.min(), origins.max())}, each time with only what was "
        "known by then, and held against what was later sold. Two simple rules took the same test. Lower is better.",
        Row(charts),
        Fold(
            "The backtest in figures",
            [
                "Each method's figure is its average miss, as a share of sales. The unadjusted model is Tirecast "
                "before its adjustment toward sales. A positive bias means that the forecast ran high.",
                *tables,
            ],
        ),
    ]


def _streams(run: Run) -> list[tuple[str, str, pd.DataFrame]]:
    summary = run.table("backtest_summary")
    if summary.empty:
        return []
    found = dict(iter(summary.groupby(["product", "channel"])))
    return [(name, key[0], found[key]) for key, name in words.STREAMS.items() if key in found]
