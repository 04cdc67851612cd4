"""The retread share, and whether casings or wheel positions hold it back."""

import pandas as pd

from . import words
from .blocks import COUNT, PLAIN, SHARE, Block, Chart, Column, Fold, Row, Table
from .canvas import COLOURS, GREY, INK
from .lines import Line, line_chart
from .run import Run
from .sales import market_sales


def casings(run: Run) -> list[Block]:
    if "retread" not in run.totals:
        return []
    first, last, colour = run.first_year, run.last_year, COLOURS["retread"]
    replacements = run.demand[run.demand["channel"] == "replacement"]
    tires = run.replacements
    share = tires["retread"] / tires.sum(axis=1)
    new_sold, retreads_sold = (
        market_sales(run, p).reindex(columns=["replacement"]).sum(axis=1, skipna=False) for p in words.PRODUCTS
    )
    shares = [Line("Demand", share, colour), Line("Sales", retreads_sold / (new_sold + retreads_sold), INK, "dots")]

    flows = run.baseline("casings").groupby("year")[["sent", "rejected", "waiting", "disposed"]].sum()
    vacant = replacements.groupby("year")["model_tires"].sum()
    supply = [
        Line("Positions to fill", vacant, INK),
        Line("Usable casings", flows["sent"] - flows["rejected"], colour),
    ]
    if flows["waiting"].max() > 0.01 * vacant.max():
        supply.append(Line("Waiting in stock", flows["waiting"], GREY, "dashed"))

    steps = [f"{words.share(share[year])} in {year}" for year in run.end_years if pd.notna(share[year])]
    sentences = [f"The retread share of replacement tires is {words.listed(steps)}."] if steps else []
    if flows["waiting"][last] > max(0.01 * vacant[last], 0.5):
        sentences.append(
            f"By the end of {last}, {words.about(flows['waiting'][last])} ready retreads are waiting for a position: "
            "some axles have more usable casings than places for them."
        )
    elif tires["retread"][last] > 0:
        sentences.append(
            "Ready retreads find a position almost at once, so the supply of casings is what limits the share."
        )
    flows = flows.loc[run.years]
    table = Table(
        "",
        [
            Column("Year", run.years, PLAIN),
            Column("Retread share", share[run.years], SHARE),
            Column("Positions to fill", vacant[run.years], COUNT),
            Column("Sent to the plant", flows["sent"], COUNT),
            Column("Rejected there", flows["rejected"], COUNT),
            Column("Disposed of off the wheel", flows["disposed"], COUNT),
            Column("Waiting at year end", flows["waiting"], COUNT),
        ],
    )
    charts = [
        Chart(
            "Retread share",
            line_chart(shares, "Of replacement tires", forecast_from=first, write=words.percent),
            "Tires on new vehicles are left out.",
        ),
        Chart(
            "Casing supply against positions",
            line_chart(supply, "Tires a year", forecast_from=first),
            "Usable casings are those sent to the plant, less those rejected. New tires fill the gap. "
            "Counted before any adjustment toward sales.",
        ),
    ]
    return [" ".join(sentences), Row(charts), Fold("Casings year by year", [table])]
