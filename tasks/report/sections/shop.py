"""The list for the workshop: the vehicles and axles whose tires are due."""

import pandas as pd

from ...common.words import counted
from ..blocks import COUNT, DAY, TENTHS, Block, Column, Fold, Table
from ..run_tables import RunTables, select

LIKELY = 0.5  # a tire is due within a period if it is more likely than this to come off in it
PERIODS = {True: "Due in the next 30 days", False: "Due in 31 to 90 days"}
SHOWN, MOST = 8, 300  # vehicles in sight, and rows of a list on the page
NOTE = "Tires that are more likely than not to come off by then. The workbook's sheet Due has each tire."


def axles_due(due: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each vehicle, axle and period with tires due: the soonest first, a vehicle's rows together."""
    rows = due[due["p_off_90_days"] > LIKELY].sort_values("wheel")
    rows = rows.assign(soon=rows["p_off_30_days"] > LIKELY, inspected=pd.to_datetime(rows["last_inspection"]))
    keys = ["soon", "region", "vehicle_id", "axle", "tire_group"]
    axles = rows.groupby(keys, dropna=False, as_index=False).agg(
        wheels=("wheel", lambda wheels: ", ".join(wheels.dropna()) or None),
        tires=("tire_id", "size"),
        day=("expected_off", "min"),
        tread_mm=("tread_mm", "min"),
        inspected=("inspected", "min"),
    )
    axles = axles.dropna(subset="vehicle_id")
    axles["first"] = pd.to_datetime(axles["day"]).groupby([axles["soon"], axles["vehicle_id"]]).transform("min")
    return axles.sort_values(["soon", "first", "vehicle_id", "day"], ascending=[False, True, True, True])


def shop_sentence(run: RunTables) -> str:
    due, axles = run.tables["due"], axles_due(run.tables["due"])
    text = f"Of the {counted(len(due), 'tire')} now on a wheel, about "
    text += f"{due['p_off_30_days'].sum():,.0f} will come off in 30 days, and " * bool(due["p_off_30_days"].count())
    text += f"{due['p_off_90_days'].sum():,.0f} in 90 days."
    if axles.empty:
        return f"{text} No single tire is more likely than not to be among them."
    soon, vehicles = axles["vehicle_id"][axles["soon"]].nunique(), axles["vehicle_id"].nunique()
    return f"{text} Call in {counted(soon, 'vehicle')} within 30 days, and {vehicles - soon:,} more within 90."


def shop_table(run: RunTables, title: str, axles: pd.DataFrame, note: str = "", id: str = "") -> Table:
    columns = [Column("Vehicle", axles["vehicle_id"])]
    columns += [Column("Depot", axles["region"])] * (axles["region"].nunique() > 1)
    columns += [Column("Axle", axles["axle"]), Column("Wheels", axles["wheels"])]
    columns += [
        Column("Tires", axles["tires"], COUNT),
        Column("From about", axles["day"], DAY),
        Column("Least tread now, mm", axles["tread_mm"], TENTHS),
        Column("Last inspected", axles["inspected"].dt.date, DAY),
    ]
    columns += [Column("Size", axles["tire_group"])] * (len(run.groups) > 1)
    return Table(title, columns, note, id=id)


def soonest(run: RunTables) -> list[Table]:
    """Return a table of the first vehicles due, all in the earliest period that has any, or no table."""
    if (axles := axles_due(run.tables["due"])).empty:
        return []
    soon = bool(axles["soon"].any())
    axles = select(axles, soon=soon)
    vehicles = axles["vehicle_id"].unique()
    title = PERIODS[soon] + f": the first {SHOWN} vehicles" * (len(vehicles) > SHOWN)
    return [shop_table(run, title, axles[axles["vehicle_id"].isin(vehicles[:SHOWN])], NOTE, "shop")]


def shop_lists(run: RunTables, most: int | None = None) -> dict[str, list[Table]]:
    """Return each depot's tables, one for each period, of up to ``most`` rows. A lone depot has the name ''."""
    axles, lists = axles_due(run.tables["due"]), dict[str, list[Table]]()
    for depot, rows in axles.groupby(axles["region"].fillna("") if run.depots else lambda _: ""):
        lists[str(depot)] = [
            shop_table(run, title, part[:most], "The workbook has the rest." * (len(part[:most]) < len(part)))
            for soon, title in PERIODS.items()
            if len(part := select(rows, soon=soon))
        ]
    return lists


def shop(run: RunTables) -> list[Block]:
    if run.tables["due"].empty:
        return []
    first, lists = soonest(run), shop_lists(run, MOST)
    folds = [Fold(f"The whole list{depot and f' for {depot}'}", tables) for depot, tables in lists.items()]
    is_whole = len(folds) == 1 and len(first[0].rows) == len(axles_due(run.tables["due"]))
    return [shop_sentence(run), *first, *folds * (not is_whole)]
