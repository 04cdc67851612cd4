"""The stores that purchases are planned for: what each serves, what it holds, and how it is supplied."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.supply.orders import Terms

from ...ingest.decisions.slices import SLICE, widest_first

STORE = ["region", "tire_group", "item", "product"]
ALL = "all"
DEFAULT_TERMS = {"lead_days": 30, "service_level": 0.95, "pack": 1, "min_order": 0}  # the lead time is an assumption


def names_of(cells: pd.MultiIndex) -> pd.DataFrame:
    """Return each cell's name in every column of a slice."""
    return cells.to_frame(index=False).astype("str").reindex(columns=SLICE, fill_value=ALL)


@dataclass(frozen=True)
class Places:
    """Named sums of a forecast's cells, such as stores. The name "all" marks a column that they are not split by."""

    names: pd.DataFrame
    summed: Sequence[str]  # those columns

    @classmethod
    def of(cls, tables: Iterable[pd.DataFrame], columns: Sequence[str], summed: Sequence[str] = ()) -> "Places":
        """Find a place for each row of these tables of names."""
        names = pd.concat([rows[list(columns)] for rows in tables]).assign(**dict.fromkeys(summed, ALL))
        return cls(names.drop_duplicates().sort_values(list(columns), ignore_index=True), summed)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def _index(self) -> pd.MultiIndex:
        return pd.MultiIndex.from_frame(self.names)

    def find(self, rows: pd.DataFrame) -> np.ndarray:
        """Return the place of each row of names, or -1."""
        names = rows[self.names.columns].assign(**dict.fromkeys(self.summed, ALL))
        return self._index.get_indexer(pd.MultiIndex.from_frame(names)) if len(rows) else np.zeros(0, int)

    def sums(self, cells: pd.DataFrame, counted: np.ndarray) -> sparse.csr_array:
        """Return the matrix [place, cell] that adds up the ``counted`` cells."""
        place = self.find(cells)
        marked = np.flatnonzero(counted & (place >= 0))
        return sparse.csr_array((np.ones(len(marked)), (place[marked], marked)), shape=(len(self), len(cells)))

    def shared_out(self, lots: pd.DataFrame, weights: Array) -> pd.DataFrame:
        """Return each lot's ``tires`` by ``place``, in whole tires.

        A lot that leaves a name empty is shared among the places that it fits, in proportion to their ``weights``.
        """
        lots = lots.reset_index(drop=True).assign(**dict.fromkeys(self.summed, ALL))
        pairs = matches(lots, self.names)
        weight = pd.Series(weights[pairs["place"]] + 1e-9, pairs.index).groupby(pairs["row"])
        upto = (lots["tires"].to_numpy()[pairs["row"]] * weight.cumsum() / weight.transform("sum")).round()
        tires = upto - upto.groupby(pairs["row"]).shift(fill_value=0)
        return pairs.assign(tires=tires, due=lots["due"].to_numpy()[pairs["row"]])


def matches(rows: pd.DataFrame, names: pd.DataFrame) -> pd.DataFrame:
    """Return the positions of each ``row`` and each ``place`` of ``names`` in its slice, sorted by both."""
    columns, found = list(names.columns), [pd.DataFrame({"row": [], "place": []}, dtype=int)]
    rows, places = rows[columns].assign(row=range(len(rows))), names.assign(place=range(len(names)))
    for _, alike in rows.groupby([rows[column].isna() for column in columns]):
        named = [column for column in columns if alike[column].notna().all()]
        pairs = alike.merge(places, on=named) if named else alike.merge(places, how="cross")
        found.append(pairs[["row", "place"]])
    return pd.concat(found).sort_values(["row", "place"], ignore_index=True)


def as_forecast(rows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """Return rows of stock or supply without their names in a column that the forecast's cells are not split by."""
    whole = [column for column in STORE[:3] if cells[column].isin([ALL, "default"]).all()]
    return rows.assign(**{column: rows[column].where(rows[column].isna()) for column in whole})


def with_unserved(lots: pd.DataFrame, cells: pd.DataFrame, columns: Sequence[str]) -> list[pd.DataFrame]:
    """Return the names of the cells, and of the lots that fit none of them and so lie where nothing is sold."""
    fitting = matches(lots, cells[list(columns)].drop_duplicates())["row"]
    return [cells, lots.reset_index(drop=True).drop(index=fitting.unique())[list(columns)].fillna(ALL)]


def terms_of(supply: pd.DataFrame, stores: Places, cells: pd.DataFrame) -> tuple[Terms, np.ndarray]:
    """Return each store's terms, and whether its lead time is assumed.

    Each term is that of the most specific row that states it. Where a store's customers or channels have different
    ones, it takes the largest.
    """
    rows, terms = widest_first(supply), list(DEFAULT_TERMS)
    pairs = matches(rows, cells)
    by_cell = rows[terms].iloc[pairs["row"]].groupby(pairs["place"].to_numpy()).last()
    stated = by_cell.groupby(stores.find(cells)[by_cell.index]).max().reindex(range(len(stores)))
    filled = stated.fillna(DEFAULT_TERMS)
    lead_days = np.ceil(filled["lead_days"].to_numpy(float)).astype(int)
    return Terms(lead_days, *(filled[name].to_numpy(float) for name in terms[1:])), stated[
        "lead_days"
    ].isna().to_numpy()


def mean_prices(sums: sparse.csr_array, prices: Array, tires: Array) -> Array:
    """Return each place's price by month, as the mean over its cells that have one, weighted by their tires."""
    weights = (np.maximum(tires, 0) + 1e-9) * np.isfinite(prices)
    return ratio(sums @ (weights * np.nan_to_num(prices)).T, sums @ weights.T, np.nan)


def describe(names: pd.DataFrame) -> list[str]:
    """Name each store or pool in words: '315/80R22.5 Premium new (North)'."""
    found = []
    for region, size, *rest in names.reindex(columns=STORE, fill_value=ALL).to_numpy():
        words = ["all sizes" if size in (ALL, "default") else size, *(word for word in rest if word != ALL)]
        found.append(" ".join(words) + f" ({region})" * (region != ALL))
    return found
