"""The cheapest limit on retreads, and the workload and stock of a depot's workshop."""

from ...common.words import counted
from .. import wording
from ..blocks import COUNT, FIGURE, Block, Column, Heading, Row, Table
from ..run_tables import RunTables

WORKSHOP = {
    "positions": ("Wheel positions", COUNT),
    "changes_per_year": ("Tire changes a year", COUNT),
    "new_per_year": ("of which new tires", COUNT),
    "retread_per_year": ("of which retreads", COUNT),
    "mean_gap_days": ("Days between changes, on average", FIGURE),
    "p10_gap_days": ("one gap in ten is shorter than", FIGURE),
    "p90_gap_days": ("one gap in ten is longer than", FIGURE),
    "mean_remaining_years": ("Years left on a tire now on the road", FIGURE),
    "mean_remaining_km": ("Kilometres left on it", COUNT),
    "new_stock": ("New tires to keep in stock", COUNT),
    "retread_stock": ("Retreads to keep in stock", COUNT),
}


def policy(run: RunTables) -> list[Block]:
    tables, advice = [], []
    for group in run.groups:
        rows = run.of_group("policy", group)
        if rows.empty or rows["max_retreads"].nunique() == 1:  # there is no choice to make
            continue
        long_run = rows[rows["horizon_years"].isna()].sort_values("max_retreads").reset_index(drop=True)
        horizon = rows.dropna(subset="horizon_years").set_index("max_retreads").reindex(long_run["max_retreads"])
        best, costs = int(long_run["best"].argmax()), long_run["cost_per_tire_year"]
        limit = long_run["max_retreads"][best]
        text = f"allow up to {counted(limit, 'retread')}" if limit else "not to retread"
        if limit and costs[0] > 0:
            text += f", which costs {wording.share(1 - costs[best] / costs[0])} less than never retreading"
        if limit == long_run["max_retreads"].max():
            text += " (no higher limit was compared)"
        scope = f"For {group}, the" if len(run.groups) > 1 else "The"
        advice.append(f"{scope} cheapest policy in the long run is {'to ' if limit else ''}{text}.")
        period = counted(rows["horizon_years"].max(), "year")
        spread = [f"± {wording.figure(sd)}" if sd >= 0 else "" for sd in horizon["sd_per_tire_year"]]
        columns = [
            Column("Retreads allowed", long_run["max_retreads"], COUNT),
            Column("Long run", costs, FIGURE),
            Column(f"Over {period}", horizon["cost_per_tire_year"], FIGURE, spread),
            Column("Long run, per 1,000 km", 1000 * long_run["cost_per_km"].astype(float), FIGURE),
        ]
        note = "The marked row is the cheapest in the long run. ± is the standard deviation for one wheel position."
        tables.append(Table(run.titled("Cost of a tire for a year on the road", group), columns, note, marked=[best]))
    return [Heading("How often should a casing be retreaded?"), *advice, Row(tables)] if tables else []


def workshop(run: RunTables) -> list[Block]:
    rows = run.tables["workshop"]
    if rows.empty:
        return []
    stated, busy = run.settings["workshop"], wording.share(rows["busy_probability"].max())
    shown = {key: entry for key, entry in WORKSHOP.items() if rows[key].notna().any()}
    columns = [Column("", [label for label, _ in shown.values()])]
    kinds = [kind for _, kind in shown.values()]
    columns += [
        Column(row["tire_group"] if len(run.groups) > 1 else "The depot", row[[*shown]], kinds)
        for _, row in rows.iterrows()
    ]
    return [
        Heading("What will the workshop face?"),
        f"A depot of {counted(sum(stated['vehicles'].values()), 'vehicle')} changes about "
        f"{wording.about(rows['changes_per_year'].sum())} tires a year. At {stated['service_time_hours']:g} hours a "
        f"change and {stated['open_hours_per_week']:g} open hours a week, {busy} of jobs find the bay busy. "
        f"The stock below covers a lead time of {stated['lead_time_days']:g} days, "
        f"{wording.percent(stated['service_level'])} of the time.",
        Table(
            "",
            columns,
            "This assumes that positions wear independently. Where tires are changed an axle at a time, work comes "
            "in bursts, and the depot needs more stock than this.",
        ),
    ]
