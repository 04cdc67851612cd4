"""How the slices of overrides overlap: which are parts of another, and which conflict."""

import numpy as np
import pandas as pd

from ..reading.problems import Problems
from .decisions.slices import SLICE


class Overlaps:
    """Compares the overrides of one scope. Methods take a row's position, and return a mask over all the rows."""

    def __init__(self, overrides: pd.DataFrame) -> None:
        self.names = overrides[SLICE].fillna("").to_numpy(str)
        self.start = (12 * overrides["year"] + overrides["month"]).to_numpy()
        self.end = self.start + overrides["months"].to_numpy()
        self.is_total, self.is_factor = (overrides[name].notna().to_numpy() for name in ("tires", "factor"))

    def meeting(self, row: int) -> np.ndarray:
        """Mark the overrides that share some tires with this one."""
        names = ((self.names == self.names[row]) | (self.names == "") | (self.names[row] == "")).all(axis=1)
        return names & (self.start < self.end[row]) & (self.start[row] < self.end)

    def narrower_names(self, row: int) -> np.ndarray:
        return ((self.names == self.names[row]) | (self.names[row] == "")).all(axis=1)

    def wider_names(self, row: int) -> np.ndarray:
        return ((self.names == self.names[row]) | (self.names == "")).all(axis=1)

    def inside(self, row: int) -> np.ndarray:
        """Mark the overrides whose names and months lie within this one's, itself included."""
        return self.narrower_names(row) & (self.start >= self.start[row]) & (self.end <= self.end[row])

    def around(self, row: int) -> np.ndarray:
        """Mark the overrides whose names and months contain this one's, itself included."""
        return self.wider_names(row) & (self.start <= self.start[row]) & (self.end >= self.end[row])

    def parts(self, row: int) -> np.ndarray:
        """Mark the overrides that are more specific than this one. A factor may run on outside its months."""
        factors = self.is_factor & self.narrower_names(row) & self.meeting(row)
        return (self.inside(row) | factors) & ~self.around(row)

    def conflicts(self, row: int) -> np.ndarray:
        """Mark the overrides that meet a total with neither more specific, or that repeat a factor's slice."""
        same = self.inside(row) & self.around(row)
        if self.is_total[row]:
            nested = self.parts(row) | self.around(row) | (self.is_factor & self.wider_names(row))
            found = same | (self.meeting(row) & ~nested)
        else:
            found = same & self.is_factor & self.is_factor[row]
        return found & (np.arange(len(found)) != row)

    def narrowest_first(self) -> np.ndarray:
        """Return the rows' positions, with each after all that lie within it."""
        return np.lexsort((self.end - self.start, (self.names == "").sum(axis=1)))


def check_conflicts(overrides: pd.DataFrame, problems: Problems) -> None:
    for _, rows in overrides.groupby("scope"):
        overlaps, places = Overlaps(rows), rows["place"].tolist()
        for row in range(len(rows)):
            for other in np.flatnonzero(overlaps.conflicts(row))[:1]:
                problems.add(
                    f"{places[max(row, other)]}: this override conflicts with that of {places[min(row, other)]}, since "
                    "both change some of the same tires and neither is a part of the other. Keep one, or narrow one to "
                    "fewer months, a region or a tire group within the other.",
                    "conflict",
                )
