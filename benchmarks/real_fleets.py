"""The fleet's outlook against the counts that followed: real_fleets.py FILE

The file has the columns fleet, year, new_registrations and in_use. Fleets whose names start with the same word, such as
bus_austria and bus_spain, are of one kind.
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from mrpmodel.fleet.cohorts import EARLIER_YEARS
from mrpmodel.fleet.outlook import look_ahead
from mrpmodel.fleet.vehicles import Vehicles
from tirecast.tasks.estimate.axes import Axes
from tirecast.tasks.estimate.fleet_record import fleet_record, on_axes

YEARS, DRAWS, MOST_CUTS, LEAST_FLEETS = 5, 100, 8, 10
GIVEN = ("later registrations", "nothing later", "counts alone")


def in_use(vehicles: Vehicles) -> np.ndarray:
    """[year, class, variant], in the last years."""
    surviving = vehicles.life.at_year_ends(end := len(vehicles.registrations))
    years = range(end - YEARS, end)
    return np.array([(vehicles.adjusted_cohorts(year) * surviving[: year + 1]).sum(axis=0)[..., 0] for year in years])


def forecast(rows: pd.DataFrame, cut: int, given: str) -> pd.DataFrame:
    """The fleets that were counted in that year and the one before, as the classes of one run."""
    counted = rows[rows["year"].isin([cut - 1, cut])].groupby("vehicle_class")["in_use"].count()
    classes, first = counted.index[counted == 2], int(rows["year"].min())
    years = pd.Index(range(first - EARLIER_YEARS, cut + YEARS + 1), name="year")
    axes = Axes(years, classes, pd.Index(["all"], name="region"), pd.Index([]), first, cut + 1, cut + YEARS)
    last = {"later registrations": cut + YEARS, "nothing later": cut, "counts alone": 0}[given]
    known = rows.assign(
        in_use=rows["in_use"].where(rows["year"] <= cut),
        new_registrations=rows["new_registrations"].where(rows["year"] <= last),
    )
    outlook = look_ahead(fleet_record(known, axes)[0], np.full((len(classes), 2), np.nan), axes.ahead.start)
    expected, drawn = in_use(outlook.expected), in_use(outlook.draw(DRAWS, np.random.default_rng(cut)))
    counts = on_axes(rows, "in_use", axes)[-YEARS - 1 :, :, 0, 0]
    columns = {
        "forecast": expected[..., 0],
        "sd": np.sqrt((np.log(drawn / expected) ** 2).mean(axis=-1)),
        "actual": counts[1:],
        "last": np.tile(counts[0], (YEARS, 1)),
    }
    index = pd.MultiIndex.from_product([range(1, YEARS + 1), classes], names=["ahead", "fleet"])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).dropna().reset_index()


def backtests(fleets: pd.DataFrame) -> Iterator[pd.DataFrame]:
    table = fleets.rename(columns={"fleet": "vehicle_class"}).assign(region="all")
    for kind, rows in table.groupby(table["vehicle_class"].str.split("_").str[0]):
        if rows["vehicle_class"].nunique() >= LEAST_FLEETS:
            years = np.unique(rows.dropna(subset="in_use")["year"])[1:-1]
            for cut in years[:: -(-len(years) // MOST_CUTS)]:
                yield from (forecast(rows, cut, given).assign(kind=kind, cut=cut, given=given) for given in GIVEN)


def scores(rows: pd.DataFrame) -> pd.Series:
    """Errors are the median over fleets of the mean over years, and their ratio a geometric mean over the cuts."""
    errors = (rows[["forecast", "last"]].div(rows["actual"], axis=0) - 1).abs()
    by_cut = errors.groupby([rows["cut"], rows["fleet"]]).mean().groupby("cut").median()
    miss = np.log(rows["forecast"] / rows["actual"])
    return pd.Series(
        {
            "error, %": 100 * by_cut["forecast"].mean(),
            "to the last count's": np.exp(np.log(by_cut["forecast"] / by_cut["last"]).mean()),
            "median bias, % a year": 100 * (miss / rows["ahead"]).median(),
            "in the 90% interval, %": 100 * (miss.abs() < 1.645 * rows["sd"]).mean(),
        }
    )


if __name__ == "__main__":
    found = pd.concat(backtests(pd.read_csv(sys.argv[1])), ignore_index=True)
    print(found.groupby(["given", "kind"]).apply(scores).round(2).to_string())
