"""One tire group of a fleet as the solver takes it: each vehicle, each mounted tire and each casing."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mrpmodel.demand.group import Group
from mrpmodel.demand.known.state import Casings, Clocks, Depot, KnownFleet, Recorded, Roster, Wheels
from mrpmodel.demand.variants import FROM_ROAD
from mrpmodel.demand.wear import quantiles
from mrpmodel.distributions import Array
from mrpmodel.tires.model import AXLES, RETREADING, road_state
from mrpmodel.tires.remaining import Mounted
from mrpmodel.tires.tread import rule_depth

from ...common.alerts import Alert
from ...common.words import counted, quoted
from ...ingest.classes import TIRES
from ...ingest.follow_up.history import FollowUp
from ...ingest.vehicles.sizes import FleetSizes
from ..axes import Axes
from ..bought import renumbers_retreads
from ..effects import TireEffects, chance_from_odds
from ..tires import TireEstimate
from .mounted import OnWheels, on_wheels, wear_of
from .pace import YEAR
from .vehicles import Listed

MOST_UNRECORDED = 0.05  # the share of positions without a tire, up to which the recorded fits are the fleet's demand
MUCH_UNRECORDED = 0.25  # beyond this share, they do not stand for it at all
FORGOTTEN_YEARS = 1  # a tire that has lain in store or ready for longer is not counted on
_SPEEDS, _MAKES = 8, 12  # equally likely speeds of a new vehicle, and lives of the makes being bought
_UNKNOWN_SPEED_SD = 0.2  # the assumed error of the log speed of a vehicle that has no record
_FEWEST_PULLED = 20  # tires, for an axle to have a depth of its own
_AXLE = pd.Index(AXLES)


@dataclass(frozen=True)
class GroupState:
    follow_up: FollowUp
    axes: Axes
    listed: Listed
    sizes: FleetSizes
    group: Group
    estimate: TireEstimate
    effects: TireEffects | None

    @cached_property
    def wheels(self) -> OnWheels:
        positions = pd.DataFrame(self.positions, self.vehicles.index, _AXLE)[self.vehicles["in_use"]]
        return on_wheels(self.follow_up, self.listed, self.estimate, self.effects, positions)

    @cached_property
    def vehicles(self) -> pd.DataFrame:
        """Return the listed vehicles of this tire group, with ``class_index`` as in ``Roster`` and ``in_use``."""
        vehicles = self.listed.vehicles
        classes = self.axes.classes[list(self.group.classes)].get_indexer(pd.Index(vehicles["vehicle_class"]))
        in_use = (vehicles["joined"] < 0) & (vehicles["leaves"] > 0)
        return vehicles.assign(class_index=classes, in_use=in_use)[classes >= 0]

    @cached_property
    def positions(self) -> Array:
        """Return the number of wheel positions that take this tire group, as [vehicle, axle]."""
        rows = self.sizes.of_vehicles[self.sizes.of_vehicles["tire_group"] == self.estimate.group]
        shares = rows.pivot_table("share", "vehicle_id", "axle").reindex(index=self.vehicles.index, columns=_AXLE)
        tires = self.listed.classes.loc[self.vehicles["vehicle_class"], TIRES].to_numpy(float)
        return np.round(tires * shares.fillna(0).to_numpy(float), 9)

    def _bought_tires(self) -> Array:
        """Return this group's positions on a vehicle bought beyond the plan, as [axle, class, month of purchase]."""
        classes, rows = self.listed.classes.iloc[list(self.group.classes)], self.sizes.of_new.sort_values("from_year")
        shares = np.zeros((len(AXLES), len(classes), len(self.axes.years)))
        rows = rows.assign(share=rows["share"] * (rows["tire_group"] == self.estimate.group))
        by_year = rows[rows["vehicle_class"].isin(classes.index)].groupby(["axle", "vehicle_class", "from_year"])
        for axle, name, year, share in by_year["share"].sum().reset_index().to_numpy():
            shares[AXLES.index(axle), classes.index.get_loc(name), self.axes.index(year) :] = share
        return np.repeat(classes[TIRES].to_numpy(float).T[..., None] * shares, 12, axis=-1)

    @cached_property
    def placed(self) -> pd.DataFrame:
        """Return each mounted tire's vehicle as a row, its axle and first axle, and whether it fills a position.

        Where an axle has more tires than positions, the oldest ones are taken to have come off without a record.
        """
        rows = self.wheels.rows
        vehicle = self.vehicles.index.get_indexer(pd.Index(rows["vehicle_id"]))
        axle = _AXLE.get_indexer(pd.Index(rows["axle"]))
        in_use = np.append(self.vehicles["in_use"].to_numpy(bool), False)[vehicle] & (axle >= 0)
        room = self.positions[vehicle, axle]
        newest = rows["fitted"].groupby([vehicle, axle]).rank(method="first", ascending=False).to_numpy()
        fills = in_use & ((newest <= room) | (room % 1 > 0))
        first = _AXLE.get_indexer(pd.Index(rows["first_axle"]))
        first = np.where((first >= 0) & (self.group.tires.sum(axis=1)[first] > 0), first, axle)
        return pd.DataFrame({"vehicle": vehicle, "axle": axle, "first_axle": first, "in_use": in_use, "fills": fills})

    @cached_property
    def recorded(self) -> Array:
        """Return the number of positions that have a recorded tire, as [vehicle, axle]."""
        counts, placed = np.zeros((len(self.vehicles), len(AXLES))), self.placed[self.placed["fills"]]
        np.add.at(counts, (placed["vehicle"].to_numpy(), placed["axle"].to_numpy()), 1)
        return counts

    @cached_property
    def unrecorded(self) -> Array:
        """Return the number of positions that have no recorded tire, as [vehicle, axle].

        A class's count of tires is a mean, so a vehicle with more makes up for one with fewer.
        """
        classes, in_use = self.vehicles["class_index"].to_numpy(), self.vehicles["in_use"].to_numpy(bool)
        short = self.positions - self.recorded
        for index in range(len(self.group.classes)):
            rows = in_use & (classes == index)
            lacking = np.maximum(short[rows], 0)
            short[rows] = lacking * np.maximum(short[rows].sum(axis=0), 0) / np.maximum(lacking.sum(axis=0), 1e-9)
        return short

    @cached_property
    def unrecorded_share(self) -> float:
        in_use = self.vehicles["in_use"].to_numpy(bool)
        return float(self.unrecorded[in_use].sum() / max((self.unrecorded + self.recorded)[in_use].sum(), 1e-9))

    @cached_property
    def off_road(self) -> pd.DataFrame:
        rows = self.follow_up.off_road[self.follow_up.off_road["tire_group"] == self.estimate.group]
        years = (self.listed.today - rows["since"]) / YEAR
        return rows.assign(years=years, counted=(rows["place"] == "plant") | (years <= FORGOTTEN_YEARS))

    @cached_property
    def _renumbered(self) -> bool:
        return renumbers_retreads(self.follow_up, self.estimate)

    @property
    def complete(self) -> bool:
        """Return whether the records cover enough wheel positions for the recorded fits to count as all demand."""
        return bool(self.follow_up.end) and self.unrecorded_share <= MOST_UNRECORDED

    def known(self, tires: Mounted) -> KnownFleet:
        """Build the solver's input for this group: by region, its vehicles, mounted ``tires``, casings and fits."""
        complete, first_recorded = self.complete, self.listed.recorded.start
        vehicles, estimate, by_km = self.vehicles, self.estimate, self.group.model.unit == "km"
        stated = all(estimate.lives[key].source == "stated" for key in estimate.in_use if key[0] != RETREADING)
        effects, classes = None if stated else self.effects, vehicles["class_index"].to_numpy()
        pace, pace_sd, measured = np.ones(len(vehicles)), np.zeros(len(vehicles)), vehicles["measured"].to_numpy(bool)
        past = np.ones(len(vehicles))
        if by_km:
            pace, past = vehicles["km"].to_numpy(float), (vehicles["usual_km"] / vehicles["km"]).to_numpy(float)
            pace_sd = vehicles["km_sd"].fillna(_UNKNOWN_SPEED_SD * bool(effects)).to_numpy()
        speed, speed_sd = pace, pace_sd
        if effects:
            speed = pace * np.exp(-effects.by_vehicle(vehicles.index))
            errors = {name: sd for name, (_, sd) in effects.fit.groups.items()}
            speed_sd = np.hypot(pace_sd, vehicles.index.map(errors).to_numpy(float, na_value=_UNKNOWN_SPEED_SD))

        has_record = vehicles.index.isin(self.follow_up.stays["vehicle_id"].unique()) | measured
        when_new = speed * (1 - self.group.km_decline * by_km)[classes] ** vehicles["joined"].to_numpy()
        new_speeds = np.array(
            [_speeds(when_new[classes == i], has_record[classes == i]) for i in range(len(self.group.classes))]
        )
        has_own = has_record | vehicles[list(effects.of_vehicles if effects else ())].notna().any(axis=1).to_numpy()
        followed = self.unrecorded * ((vehicles["leaves"] > 0).to_numpy() | (~has_record & (not complete)))[:, None]
        joined, leaves = vehicles[["joined", "leaves"]].to_numpy(float).T
        positions = self.recorded + self.unrecorded
        speed = np.where(has_own, speed, np.nan)
        paces = pace, speed, speed_sd, speed * past
        roster = Roster(classes, classes, joined, leaves, *paces, positions, followed, np.ones(len(classes)))
        unending = [estimate.lives[key].unending for key in estimate.model.stays if key[0] == RETREADING]
        axle_wear = np.exp(effects.usual_vehicle) if effects else np.ones(len(AXLES))
        depots = tuple(self._depot(region, roster, tires) for region in self.axes.regions)
        return KnownFleet(
            depots,
            self.listed.months,
            self.listed.plan_end,
            new_speeds,
            axle_wear,
            self._life_factors(),
            np.array(unending),
            first_recorded,
            complete,
            self._treads,
            self._handed_down(),
            bought_tires=self._bought_tires(),
        )

    def _handed_down(self) -> Array:
        """Return [class, axle, first axle]: the share of the mounted tires whose tread began on each axle."""
        placed, counts = self.placed[self.placed["fills"]], np.zeros((len(self.group.classes), len(AXLES), len(AXLES)))
        vehicle, axle, first = placed[["vehicle", "axle", "first_axle"]].to_numpy().T
        np.add.at(counts, (self.vehicles["class_index"].to_numpy()[vehicle], axle, first), 1)
        counts += np.eye(len(AXLES)) * ~counts.any(axis=2, keepdims=True)
        return counts / counts.sum(axis=2, keepdims=True)

    @property
    def has_treads(self) -> bool:
        """Return whether depths show, on each of the group's axles, how much tread a tire uses."""
        return bool(np.isfinite(self._treads[1, self.group.tires.any(axis=1)]).all())

    @cached_property
    def _treads(self) -> Array:
        """Return [2, first axle]: the depth of removal by the rule, and the mm worn in a life. NaN if unknown."""
        depths, tread, treads = self.follow_up.depths, self.wheels.tread, np.full((2, len(AXLES)), np.nan)
        depths = depths.assign(axle=depths.groupby("tread_life")["axle"].transform("first"))  # it may end on another
        pulled = depths[(depths["tire_group"] == self.estimate.group) & depths["event"].isin(["retread", "scrap"])]
        if not tread:
            return treads
        for index, axle in enumerate(AXLES):
            used = (tread.first_mm - tread.pull_mm)[self.wheels.rows["first_axle"] == axle]
            mm = pulled.loc[pulled["axle"] == axle, "tread_mm"].to_numpy()
            if (used > 0).any():
                treads[:, index] = (
                    rule_depth(mm if len(mm) >= _FEWEST_PULLED else pulled["tread_mm"].to_numpy()),
                    used[used > 0].mean(),
                )
        return treads

    def _life_factors(self) -> Array:
        """Return equally likely factors on a future tire's life, as [axle, retreads, outcome, quantile].

        The tire model is that of the average make on a known vehicle, and real lives vary more. A poor make is also
        scrapped more often. The error of a vehicle's effect counts twice: the fit took that much out of the lives that
        it saw, and lives to come have it too.
        """
        model, effects = self.group.model, self.effects
        lives = np.ones((len(AXLES), model.max_retreads + 1, len(FROM_ROAD), _MAKES))
        if not effects:
            return lives
        bought, errors = effects.bought, {name: sd for name, (_, sd) in effects.fit.groups.items()}
        followed = effects.lives["vehicle_id"].map(errors).to_numpy(float, na_value=0)
        shifts = np.exp(np.sqrt(2 * np.average(followed**2, weights=effects.lives["worn"])) * np.array([[-1], [1]]))
        ratios, odds = np.exp(effects.by_levels(bought)), effects.odds(effects.sent, bought)
        for index, retreads in np.ndindex(lives.shape[:2]):
            key = model.entry(road_state(AXLES[index], retreads), retreads)
            alike = ((bought["retreads"] > 0) == (retreads > 0)) & (bought["axle"] == AXLES[index])
            if alike.any() and self.estimate.lives[key].source != "stated":
                sent = chance_from_odds(np.clip(model.stays[key].probability(RETREADING), 1e-6, 1 - 1e-6), odds[alike])
                factors, sent = (shifts * ratios[alike]).ravel(), np.tile(sent, 2)
                factors /= factors.mean()
                lives[index, retreads] = [_bin_means(factors, weights, _MAKES) for weights in (sent, 1 - sent)]
        return lives

    def _depot(self, region: str, roster: Roster, tires: Mounted) -> Depot:
        here = (self.vehicles["region"] == region).to_numpy()
        placed = self.placed[self.placed["fills"] & here[self.placed["vehicle"]]].sort_values("vehicle", kind="stable")
        order = placed.index.to_numpy()
        casing = (self.wheels.rows[column].to_numpy()[order] for column in ("retreads", "accepted"))
        wheels = Wheels((here.cumsum() - 1)[placed["vehicle"].to_numpy()], placed["first_axle"].to_numpy(), *casing)
        roster = Roster(*(column[here] for column in roster))
        clocks, clock = self._clocks(region, self.vehicles.index[here], roster.class_index)
        return Depot(
            roster._replace(clock=clock),
            clocks,
            wheels,
            tires.where(order),
            self._casings(region),
            self._record(region),
        )

    def _clocks(self, region: str, ids: pd.Index, classes: np.ndarray) -> tuple[Clocks, np.ndarray]:
        """Return a depot's clocks, and the one that each of these vehicles runs on."""
        paces = self.listed.paces
        usual = paces.by_segment[self.group.classes, self.axes.regions.get_loc(region)]
        keys = pd.MultiIndex.from_arrays([np.r_[range(len(usual)), classes], np.r_[usual, paces.pattern[ids]]])
        clock, distinct = keys.factorize()  # in their order, so that each class's usual clock has the class's index
        of_class, patterns = np.array(distinct.tolist(), int).T
        pace = paces.factors[patterns] ** (self.group.model.unit == "km")
        return Clocks(of_class, pace, np.zeros((len(pace), len(paces.months)))), clock[len(usual) :]

    def _in_region(self, region: str, rows: pd.DataFrame) -> pd.DataFrame:
        """Return the rows that are of this group's tires, on its vehicles in that region."""
        is_here = rows["vehicle_id"].map(self.vehicles["region"]) == region
        return rows[is_here & (rows["tire_group"] == self.estimate.group)]

    def _casings(self, region: str) -> Casings:
        model, rows = self.group.model, self._in_region(region, self.off_road[self.off_road["counted"]])
        plant, ready, store = (rows[rows["place"] == where] for where in ("plant", "ready", "store"))
        if self._renumbered:  # no return is recorded, so only the latest casings are still there
            there = np.sum(model.stay(RETREADING, 0).sojourn.sf(plant["years"].to_numpy(float)))
            plant = plant.nsmallest(round(there), "years")
        stored = np.zeros((len(AXLES), model.max_retreads + 1))
        store = store.assign(wear=wear_of(store, self.listed, model.unit))
        for (axle, retreads), wear in store.groupby(["first_axle", "retreads"])["wear"]:
            law = model.stay(road_state(str(axle), count := int(retreads)), count).sojourn  # pyright: ignore[reportArgumentType]
            ahead = quantiles(law, 100) - wear.to_numpy()[:, None]
            left = np.maximum(ahead, 0).sum(axis=1) / np.maximum((ahead > 0).sum(axis=1), 1)
            stored[AXLES.index(axle), min(count, model.max_retreads)] += np.minimum(left / law.mean(), 1).sum()
        effects = self.effects if self.estimate.odds[RETREADING, 0].source != "stated" else None
        accepted = np.exp(effects.odds(effects.accepted, plant.assign(axle=""))) if effects else np.ones(len(plant))
        back = np.bincount(ready["retreads"].to_numpy(int), minlength=1).astype(float)
        return Casings(plant["retreads"].to_numpy(int), plant["years"].to_numpy(float), accepted, back, stored)

    def _record(self, region: str) -> Recorded:
        months, first = len(self.listed.months) - 1, 12 * self.axes.years[0]

        def on_axis(rows: pd.DataFrame) -> pd.DataFrame:
            rows = self._in_region(region, rows)
            rows = rows.assign(month=12 * rows["date"].dt.year + rows["date"].dt.month - 1 - first)
            return rows[rows["month"].between(0, months - 1)]

        fits, endings = on_axis(self.follow_up.fits), on_axis(self.follow_up.endings)
        fits = fits[(fits["channel"] == "replacement") & fits["axle"].isin(AXLES)]
        record = Recorded(np.zeros((months, 2, *self.group.tires.shape)), np.zeros((months, 4)))
        classes = fits["vehicle_id"].map(self.vehicles["class_index"]).to_numpy(int)
        product = (fits["retreads"] > 0).to_numpy(int)
        np.add.at(
            record.fits, (fits["month"].to_numpy(int), product, _AXLE.get_indexer(pd.Index(fits["axle"])), classes), 1
        )
        outcome = pd.Index(["sent", "disposed", "rejected"]).get_indexer(pd.Index(endings["outcome"]))
        np.add.at(record.casings, (endings["month"].to_numpy(int), outcome), endings["n"].to_numpy(float))
        if not self._renumbered:
            np.add.at(record.casings[:, 3], fits["month"].to_numpy(int), product * fits["is_bought"].to_numpy(bool))
        return record

    def alerts(self) -> Iterator[Alert]:
        name, rows, placed = self.estimate.group, self.wheels.rows, self.placed
        lacking = self.unrecorded.sum(axis=1) * self.vehicles["in_use"].to_numpy(bool)
        if lacking.sum() >= 0.5:
            message = (
                f"Tire group {name!r}: no tire is recorded on {counted(round(lacking.sum()), 'wheel position')} "
                f"({self.unrecorded_share:.0%}), of {quoted(self.vehicles.index[lacking > 0], 4)}. Those get the wear "
                "that their vehicle's age implies, and are not in due. Add a fit for each tire now on a wheel."
            )
            if self.unrecorded_share > MOST_UNRECORDED:
                yield Alert.caution("positions_unrecorded", name, message)
            else:
                yield Alert.note("positions_unrecorded", name, message)
        if untouched := rows["tire_id"].isna().sum():
            message = (
                f"Tire group {name!r}: nothing is recorded on {counted(untouched, 'wheel position')} since the records "
                "began, so they are taken to have the tires that they had then. These are in the plan, but not in due. "
                "Record an inspection of each to see them there."
            )
            yield Alert.caution("tires_not_yet_seen", name, message)
        listed = rows["vehicle_id"].isin(self.listed.vehicles.index)
        causes = {
            "are more than their axle has positions, so the oldest are taken to have come off. Record their removal, "
            "or give the vehicle a class with more tires": placed["in_use"] & ~placed["fills"],
            "are on vehicles that are not in service. Give them an exit event, or correct the vehicle's dates": (
                ~placed["in_use"] & (placed["vehicle"] >= 0)
            ),
            "are on an axle that their vehicle's class does not have. Correct the axle of the tire, or the tires of "
            "the class": listed & (placed["vehicle"] < 0),
            "name no vehicle, so they fill no position. Give the vehicle_id of each fit": rows["vehicle_id"].isna(),
        }
        for cause, marks in causes.items():
            if marks.any():
                message = f"Tire group {name!r}: the mounted tires {quoted(rows['tire_id'][marks], 4)} {cause}."
                yield Alert.caution("tires_without_position", name, message)
        forgotten = self.off_road[~self.off_road["counted"]]
        if len(forgotten):
            message = (
                f"Tire group {name!r}: {quoted(forgotten['tire_id'], 4)} have been in store for over a year, and are "
                "not counted on to fill a position. If they are gone, give them a scrap or an exit event."
            )
            yield Alert.note("tires_long_in_store", name, message)


def _speeds(speeds: Array, has_record: np.ndarray) -> Array:
    """Return equally likely speeds with the mean of ``speeds``, from the vehicles with a record if any has one."""
    return _bin_means(speeds, has_record + 0.0 if has_record.any() else np.ones(len(speeds)), _SPEEDS)


def _bin_means(values: Array, weights: Array, count: int) -> Array:
    """Sort the values, split them into ``count`` parts of equal weight, and return the mean of each part."""
    order = np.argsort(values)
    shares, sums = (np.r_[0, part[order].cumsum()] / weights.sum() for part in (weights, weights * values))
    return count * np.diff(np.interp(np.linspace(0, 1, count + 1), shares, sums))
