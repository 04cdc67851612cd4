"""The tire size on each axle of each vehicle of one fleet, from its tire records and from size_mix."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from ...common.words import counted, listed, quoted
from ..follow_up.history import FollowUp
from ..sizes import TYPES, fitments

USUAL_SHARE = 0.1  # of the tires on a class's axle; a rarer size counts only where it fills half a vehicle's axle
RECENT_SHARE, FEWEST_RECENT = 1 / 3, 5  # the newest recorded vehicles of a class, whose sizes the next ones get
_IDLE_WEIGHT = 1e-6  # keeps a size in the forecast's tables although only past or future vehicles have it
_GOLDEN = (5**0.5 - 1) / 2  # its multiples, modulo 1, spread evenly however many are taken
CLASS_AXLE, VEHICLE_AXLE = ["vehicle_class", "axle"], ["vehicle_id", "axle"]


@dataclass(frozen=True)
class FleetSizes:
    """Each tire group's ``share`` of the wheel positions on an axle."""

    of_vehicles: pd.DataFrame  # by vehicle_id and axle, with vehicle_class
    of_new: pd.DataFrame  # of a vehicle with no record, in the form of ``fitments``
    of_classes: pd.DataFrame  # the mean over the vehicles in use or planned, in that form too
    found: pd.DataFrame  # the rows of ``of_classes`` for axles whose records differ from vehicle_classes

    @classmethod
    def of(cls, classes: pd.DataFrame, mix: pd.DataFrame, vehicles: pd.DataFrame, follow_up: FollowUp) -> "FleetSizes":
        """Give each vehicle the sizes that its records show, and the others those of size_mix or of recent vehicles.

        On an axle that size_mix covers, only the sizes that it names count.
        """
        stated = fitments(classes, mix)
        in_mix = stated["vehicle_class"].isin(mix["vehicle_class"][mix["axle"].isna()]) | _among(
            stated, mix, CLASS_AXLE
        )
        axles = vehicles[["vehicle_id", "vehicle_class", "in_service"]].merge(stated[CLASS_AXLE].drop_duplicates())
        seen = _latest_tires(follow_up).merge(axles)
        is_named = _among(seen, stated, [*CLASS_AXLE, "tire_group"])
        own = _without_strays(seen[is_named | ~_among(seen, stated[in_mix], CLASS_AXLE)])
        recent = _recent_mix(own[~_among(own, stated[in_mix], CLASS_AXLE)])
        of_new = pd.concat([stated[~_among(stated, recent, CLASS_AXLE)], recent], ignore_index=True)

        others = axles[~_among(axles, own, VEHICLE_AXLE)].merge(of_new)
        others = others[others["from_year"] <= others["in_service"].dt.year]
        others = others[others["from_year"] == others.groupby(VEHICLE_AXLE)["from_year"].transform("max")]
        has_tires = _among(others, seen, VEHICLE_AXLE)
        of_vehicles = pd.concat([own, others[~has_tires], _one_size_each(others[has_tires])], ignore_index=True)
        of_vehicles = of_vehicles[["vehicle_id", *CLASS_AXLE, "tire_group", "share"]]

        gone = vehicles["vehicle_id"][vehicles["out_of_service"] <= pd.Timestamp(follow_up.end or pd.NaT)]
        weights = np.where(of_vehicles["vehicle_id"].isin(gone), _IDLE_WEIGHT, 1)
        parts = of_vehicles.assign(share=of_vehicles["share"] * weights), of_new.assign(share=_IDLE_WEIGHT)
        of_classes = _class_shares(pd.concat(parts))
        unstated = of_classes[~_among(of_classes, stated, [*CLASS_AXLE, "tire_group"])]
        return cls(of_vehicles, of_new, of_classes, of_classes[_among(of_classes, unstated, CLASS_AXLE)])

    def resized(self, follow_up: FollowUp) -> FollowUp:
        """Return the follow-up with each tire whose size its vehicle cannot have counted as that axle's main size."""
        main = self.of_vehicles.sort_values("share", kind="stable").drop_duplicates(VEHICLE_AXLE, keep="last")
        main = main.rename(columns={"tire_group": "size"})
        mounted, fits = (
            frame[["tire_id", *VEHICLE_AXLE, "tire_group"]].merge(main) for frame in (follow_up.mounted, follow_up.fits)
        )
        fits = fits[~_among(fits, mounted, ["tire_id"]) & ~_among(fits, self.of_classes, [*CLASS_AXLE, "tire_group"])]
        strays = pd.concat([fits, mounted[~_among(mounted, self.of_vehicles, [*VEHICLE_AXLE, "tire_group"])]])
        if strays.empty:
            return follow_up
        strays, frames = strays.drop_duplicates("tire_id", keep="last").set_index("tire_id"), {}
        for name, frame in vars(follow_up).items():
            if isinstance(frame, pd.DataFrame) and {"tire_id", "tire_group"} <= set(frame):
                ids, groups = frame["tire_id"].astype("str"), frame["tire_group"].astype("str")
                groups = groups.mask(groups == ids.map(strays["tire_group"]), ids.map(strays["size"]))
                frames[name] = frame.assign(
                    tire_group=groups.astype("category") if frame["tire_group"].dtype == "category" else groups
                )
        message = (
            f"The size recorded for {counted(len(strays), 'tire')} ({quoted(strays.index, 4)}) is not one that the "
            "axle runs on, so the axle's size is used. If it is right, add it to size_mix."
        )
        alerts = (*follow_up.alerts, Alert.note("tire_sizes_corrected", "tire_events", message))
        return replace(follow_up, alerts=alerts, **frames)

    def alerts(self) -> Iterator[Alert]:
        """Yield one note that lists the axles whose recorded sizes are not those of vehicle_classes."""
        axles = []
        for (name, axle), rows in self.found.groupby(CLASS_AXLE):
            shares = rows.sort_values("share", ascending=False)[["tire_group", "share"]].to_numpy()
            sizes = listed(size + f" ({share:.0%})" * (len(rows) > 1) for size, share in shares)
            axles.append(f"{axle} axles of {name!r} run on {sizes}")
        if axles:
            message = (
                f"By the tire records, {'; '.join(axles)}. Each vehicle keeps its sizes, and new ones get those of "
                "their class's latest vehicles. To plan other sizes, add the table size_mix."
            )
            yield Alert.note("tire_sizes_found", "tire_events", message)


def _among(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> np.ndarray:
    """Return, for each of ``rows``, whether a row of ``others`` has the same values in the columns ``key``."""
    return pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(others[key].dropna()))


def _latest_tires(follow_up: FollowUp) -> pd.DataFrame:
    """Count the ``tires`` by vehicle, axle and group: those mounted, or those ever fitted where none is mounted."""
    key = [*VEHICLE_AXLE, "tire_group"]
    earlier = follow_up.fits[~_among(follow_up.fits, follow_up.mounted, VEHICLE_AXLE)]
    return pd.concat([follow_up.mounted[key], earlier[key]]).groupby(key).size().reset_index(name="tires")


def _without_strays(seen: pd.DataFrame) -> pd.DataFrame:
    """Return the sizes that are not slips of the pen, with their ``share`` of each vehicle's axle.

    Tires go on in pairs, so a single tire counts only if its size is usual in the class and no other outnumbers it.
    """
    tires = seen["tires"]
    in_class, of_class = (
        seen.groupby(key)["tires"].transform("sum") for key in ([*CLASS_AXLE, "tire_group"], CLASS_AXLE)
    )
    on_axle, most = (seen.groupby(VEHICLE_AXLE)["tires"].transform(how) for how in ("sum", "max"))
    is_usual = in_class >= np.maximum(USUAL_SHARE * of_class, 2)
    kept = seen[np.where(tires > 1, is_usual | (2 * tires >= on_axle), is_usual & (most == 1))]
    return kept.assign(share=kept["tires"] / kept.groupby(VEHICLE_AXLE)["tires"].transform("sum"))


def _recent_mix(own: pd.DataFrame) -> pd.DataFrame:
    """Return each tire size's share by class and axle, among the vehicles that entered service last."""
    by_axle = own.drop_duplicates(VEHICLE_AXLE).groupby(CLASS_AXLE)
    wanted = np.maximum(RECENT_SHARE * by_axle["share"].transform("size"), FEWEST_RECENT)
    is_recent = by_axle["in_service"].rank(method="min", ascending=False) <= wanted
    return _class_shares(own[_among(own, own.loc[is_recent.index[is_recent]], VEHICLE_AXLE)])


def _class_shares(rows: pd.DataFrame) -> pd.DataFrame:
    """Sum ``share`` by class, axle and tire group, scale each axle's to 1, and return it in the form of fitments."""
    sums = rows.groupby([*CLASS_AXLE, "tire_group"], as_index=False)[["share"]].sum()
    return sums.assign(from_year=0, share=sums["share"] / sums.groupby(CLASS_AXLE)["share"].transform("sum"))[
        list(TYPES)
    ]


def _one_size_each(rows: pd.DataFrame) -> pd.DataFrame:
    """Pick one of its sizes for each vehicle's axle, so that together they keep the shares."""
    point = (rows.groupby(CLASS_AXLE)["vehicle_id"].rank(method="dense") * _GOLDEN) % 1
    reached = rows[rows.groupby(VEHICLE_AXLE)["share"].cumsum() > point]
    return reached.drop_duplicates(VEHICLE_AXLE).assign(share=1.0)
