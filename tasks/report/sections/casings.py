"""The retread share, and whether it is limited by the supply of casings or by the wheel positions to fill."""

import pandas as pd

from ...common.words import listed
from .. import wording
from ..blocks import COUNT, PLAIN, SHARE, Block, Chart, Column, Fold, Row, Table
from ..charts import COLOURS, GREY, INK, Line, line_chart
from ..run_tables import RunTables, select

FLOWS = {
    "sent": "Sent to the plant",
    "rejected": "Rejected there",
    "disposed": "Disposed of off the wheel",
    "waiting": "Waiting at year end",
}


def casings(run: RunTables) -> list[Block]:
    if "retread" not in run.totals:
        return []
    first, last, colour = run.first_year, run.last_year, COLOURS["retread"]
    share = run.retread_share
    sold = select(run.sales, channel="replacement", is_whole_market=True)
    sold = sold.pivot(index="year", columns="product", values="tires").reindex(columns=[*wording.PRODUCTS])
    share_sold = sold["retread"] / (sold["new"] + sold["retread"])
    shares = [Line("Demand", share, colour), Line("Sales", share_sold, INK, "dots")]

    flows = run.baseline("casings").groupby("year")[[*FLOWS]].sum()
    vacant = select(run.demand, channel="replacement").groupby("year")["model_tires"].sum()
    supply = [
        Line("Positions to fill", vacant, INK),
        Line("Usable casings", flows["sent"] - flows["rejected"], colour),
    ]
    if flows["waiting"].max() > 0.01 * vacant.max():
        supply.append(Line("Waiting in stock", flows["waiting"], GREY, "dashed"))

    steps = [f"{wording.share(share[year])} in {year}" for year in run.end_years if pd.notna(share[year])]
    sentences = [f"The retread share of replacement tires is {listed(steps)}."] if steps else []
    if flows["waiting"][last] > max(0.01 * vacant[last], 0.5):
        sentences.append(
            f"By the end of {last}, {wording.about(flows['waiting'][last])} ready retreads are waiting for a position: "
            "some axles have more usable casings than places for them."
        )
    elif share[last] > 0:
        sentences.append(
            "Ready retreads find a position almost at once, so the supply of casings is what limits the share."
        )
    columns = [Column("Year", run.years, PLAIN), Column("Retread share", share[run.years], SHARE)]
    columns.append(Column("Positions to fill", vacant[run.years], COUNT))
    columns += [Column(heading, flows[name][run.years], COUNT) for name, heading in FLOWS.items()]
    charts = [
        Chart(
            "Retread share",
            line_chart(shares, "Of replacement tires", forecast_from=first, write=wording.percent),
            "Tires on new vehicles are left out.",
        ),
        Chart(
            "Casing supply against positions",
            line_chart(supply, "Tires a year", forecast_from=first),
            "Usable casings are those sent to the plant, less those rejected. New tires fill the gap. "
            + run.worded("Counted before any adjustment toward sales."),
        ),
    ]
    return [" ".join(sentences), Row(charts), Fold("Casings year by year", [Table("", columns)])]
