"""The tire groups that every class runs on, from vehicle_classes and size_mix together."""

import datetime
from collections.abc import Iterator

import pandas as pd

from mrpmodel.tires.model import AXLES

from ..common.alerts import Alert
from ..common.words import listed, quoted
from ..settings import Settings
from ..settings.tires import StateSettings, TireSettings

MIX = ["vehicle_class", "axle", "from_year"]
"""The rows of size_mix that agree in these are one mix, whose shares add up to 1."""
TYPES = {"vehicle_class": "str", "axle": "str", "from_year": "Int64", "tire_group": "str", "share": float}
NO_MIX = pd.DataFrame(columns=list(TYPES)).astype(TYPES)


def fitments(classes: pd.DataFrame, mix: pd.DataFrame) -> pd.DataFrame:
    """Return each class and axle's tire groups and shares by from_year (first 0), in the columns of size_mix.

    Rows for one axle take over from those for all axles. An axle with neither keeps its class's group. No null is left.
    """
    stated: dict[tuple[str, str], list[tuple[int, str, float]]] = {}
    for name, axle, year, group, share in mix.fillna({"axle": "", "from_year": 0}).to_numpy() if len(mix) else ():
        stated.setdefault((name, axle), []).append((year, group, share))
    rows = []
    for of_class in classes.to_dict("records"):
        name = of_class["vehicle_class"]
        for axle in [axle for axle in AXLES if of_class[f"{axle}_tires"]] or AXLES:
            own = stated.get((name, axle), [])
            general = [row for row in stated.get((name, ""), []) if not own or row[0] < min(own)[0]]
            mixes = general + own or [(0, of_class["tire_group"], 1.0)]
            first = min(mixes)[0]
            rows += [(name, axle, year * (year > first), group, share) for year, group, share in mixes if share]
    return pd.DataFrame(rows, columns=list(TYPES))


def wheels(classes: pd.DataFrame, all_fitments: pd.DataFrame, year: int) -> pd.DataFrame:
    """Return the number of ``tires`` on a vehicle registered in ``year``, by class, tire group and axle."""
    begun = all_fitments.query("from_year <= @year")
    rows = begun[begun["from_year"] == begun.groupby(MIX[:2])["from_year"].transform("max")]
    tires = classes.set_index("vehicle_class")
    return rows.assign(
        tires=rows["share"] * [tires.loc[name, f"{axle}_tires"] for name, axle in rows[MIX[:2]].to_numpy()]
    )


def mix_until(mix: pd.DataFrame, day: datetime.date) -> pd.DataFrame:
    """Return size_mix without the mixes that begin after ``day``, but for each axle's first, which older ones have."""
    if mix.empty:
        return mix
    start = mix["from_year"].fillna(0)
    for_all_axles = start.where(mix["axle"].isna()).groupby(mix["vehicle_class"]).transform("min")
    earliest = start == start.groupby([mix["vehicle_class"], mix["axle"]], dropna=False).transform("min")
    return mix[(start <= day.year) | (earliest & ~(for_all_axles < start).fillna(False))]


def parents(classes: pd.DataFrame, mix: pd.DataFrame) -> dict[str, str]:
    """Map each size in size_mix to the tire group that it splits, if all its classes have the same group.

    A group that size_mix names is a size beside the others, and no parent.
    """
    above = mix["vehicle_class"].map(classes.set_index("vehicle_class")["tire_group"])
    sizes, stated = set(mix["tire_group"]), set(classes["tire_group"])
    found = {str(size): set(groups) for size, groups in above.groupby(mix["tire_group"]) if size not in stated}
    return {size: min(groups) for size, groups in found.items() if len(groups) == 1 and not groups & sizes}


def inheriting(parent: TireSettings, own: TireSettings) -> TireSettings:
    """Return a size's tire settings, with those of ``parent`` where it states none."""
    states = {
        name: StateSettings.model_construct(
            sojourn=state.sojourn or parent.states[name].sojourn,
            next=parent.states[name].next if state.next is None else state.next,
        )
        for name, state in own.states.items()
    }
    return parent.model_copy(update={name: value for name, value in own if value is not None} | states)


def with_inherited_tires(settings: Settings, classes: pd.DataFrame, mix: pd.DataFrame) -> Settings:
    """Return the settings with each size taking its parent tire group's tire settings, where it states none."""
    inherited = {
        size: inheriting(settings.tires[parent], settings.tires.get(size, TireSettings()))
        for size, parent in parents(classes, mix).items()
        if parent in settings.tires
    }
    return settings.model_copy(update={"tires": settings.tires | inherited})


def mix_alerts(mix: pd.DataFrame, all_fitments: pd.DataFrame, registrations: pd.DataFrame) -> Iterator[Alert]:
    """Yield alerts about what was assumed for the early years and the axles that size_mix does not cover."""
    begins = mix["from_year"].fillna(0).groupby(mix["vehicle_class"]).min()
    first_registered = registrations.groupby("vehicle_class")["year"].min().reindex(begins.index)
    if len(late := begins[(begins > first_registered).fillna(False)]):
        message = (
            f"size_mix begins later than the registrations of {listed(f'{n!r} ({year})' for n, year in late.items())}, "
            "so older vehicles take that year's sizes too. If they run on others, add those with no from_year."
        )
        yield Alert.caution("size_mix_begins_late", "size_mix", message)
    split = all_fitments[all_fitments["vehicle_class"].isin(mix["vehicle_class"])]
    if len(left := split[~split["tire_group"].isin(mix["tire_group"])]):
        axles = listed(f"the {axle} tires of {name!r}" for name, axle in left[MIX[:2]].to_numpy())
        message = (
            f"size_mix has no row for {axles}, which stay in the tire group {quoted(left['tire_group'].unique())}."
        )
        yield Alert.note("size_mix_axle_left_out", "size_mix", message)
