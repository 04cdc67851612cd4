"""How the factors and the vehicles of one tire group change a tire's life and its chance of a retread."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy import special

from mrpmodel.demand.variants import moved
from mrpmodel.distributions import Array
from mrpmodel.fitting import Regression, fit_regression
from mrpmodel.fitting.effects import GROUPS, INTERCEPT, Effects, Name
from mrpmodel.fitting.maximum import NoMaximumError
from mrpmodel.fitting.regression import fit_odds
from mrpmodel.tires.model import AXLES, DISPOSED, RETREADING, ErrorSource, StayKey, TireModel

from ..ingest.follow_up.history import FollowUp
from .tires.values import axle_of

FEWEST_WORN = 12  # tread lives that must have worn out, for a regression
MOST_LEVELS = 100  # of a factor. Rarer ones are fitted as one.
RECENT_DAYS, FEWEST_RECENT = 180, 60  # what is being bought: the fits of those last days, and at least that many
_FEWEST_BY_VEHICLE = 3  # tread lives on the mean vehicle. With fewer, its effect cannot be told from a tire's luck.
_MIX_PRIOR = 10  # the mix of one axle is shrunk to that of all axles, which counts as this many tires
_MOST_USUAL_SD = 0.25  # a fit that knows the log of the usual life no better than this says nothing
# First guesses at the sd of the logarithm of a life: between like tires, and between the levels of each cause.
_PRIOR_SDS = {"sigma": 0.2, "axle": 0.3, "product": 0.15, "state": 0.05, "class": 0.15, "lot": 0.1, GROUPS: 0.12}
_LEVEL_SD, _BY_PRODUCT_SD = 0.15, 0.03
_ODDS_STATE_SD, _ODDS_LEVEL_SD = 0.8, 0.25  # the same for the log odds of a retread
# Wear makes an old tread ever likelier to end, as in a Weibull. A lognormal's long tail must gain this log-likelihood.
_CLEARLY_LIKELIER = 3
_AGES = ["entry", "exit", "within"]  # the columns of a stay that are in its unit


@dataclass(frozen=True)
class TireEffects:
    """The fitted effects of factors and vehicles on one group's tire life and chance of a retread.

    Frames of tires have the columns axle (where the tread began), retreads, vehicle_id and one for each factor.
    """

    unit: str  # of wear: km or years
    factors: Mapping[str, str]  # as in ``FollowUp``
    of_vehicles: tuple[str, ...]  # the factors that are columns of ``vehicles``
    vehicles: pd.DataFrame  # as in ``Listed``; empty for a market
    lives: pd.DataFrame  # one row for each tread life, with entry and exit in ``unit``, and ``worn`` as in Regression
    bought: pd.DataFrame  # the fits that show what is being bought now
    judged: pd.DataFrame  # the stays in the plant that have ended
    fit: Regression
    sent: Effects | None  # on the log odds that a worn tire goes to the plant
    accepted: Effects | None  # on the log odds that the plant retreads it

    @property
    def of_tires(self) -> list[str]:
        return [column for column in self.factors if column not in self.of_vehicles]

    def effect(self, tires: pd.DataFrame, names: list[str], fit: Effects | None = None) -> Array:
        """Return, for each tire, the summed effects of the named factors on its log life, or in another ``fit``."""
        parts = ((fit or self.fit).of_levels(name, _levels(name, tires, self.vehicles)) for name in names)
        return sum(parts, np.zeros(len(tires)))

    def by_levels(self, tires: pd.DataFrame) -> Array:
        """Return the effect on each tire's log life of its own factors, such as its make."""
        return self.effect(tires, [name for column in self.of_tires for name in (column, by_product(column))])

    def by_vehicle(self, ids: pd.Series | pd.Index) -> Array:
        """Return each vehicle's effect on the log life of its tires, with those of its class, lot and factors."""
        rows = self.vehicles.reindex(ids, columns=list(self.factors)).reset_index(drop=True)
        rows = rows.assign(vehicle_id=np.asarray(ids), axle="", retreads=0)
        return self.effect(rows, ["class", "lot", GROUPS, *self.of_vehicles])

    def log_life(self, tires: pd.DataFrame) -> Array:
        """Return each tire's predicted log life, with all effects: the eta of ``Regression.distribution``."""
        usual = self.fit.estimate(INTERCEPT)[0] + self.effect(tires, ["axle", "product", "state"])
        return usual + self.by_levels(tires) + self.by_vehicle(tires["vehicle_id"])

    def odds(self, fit: Effects | None, tires: pd.DataFrame) -> Array:
        """Return each tire's log odds in ``fit``, less those of the tires now bought for its axle and retread count."""
        odds = np.zeros(len(tires))
        if fit:
            for (axle, retreads), rows in tires.groupby(["axle", "retreads"]).indices.items():  # pyright: ignore[reportGeneralTypeIssues]
                own = self._log_odds(fit, tires.iloc[rows], axle, retreads)
                odds[rows] = own - self._log_odds_bought(fit, axle, retreads)
        return odds

    def _log_odds(self, fit: Effects, tires: pd.DataFrame, axle: str, retreads: int) -> Array:
        """Return each tire's log odds of being sent or accepted for a retread, as if on that axle and tread."""
        state = fit.of_levels("state", [f"{axle * (fit is self.sent)}{retreads}"])  # the plant knows no axle
        return fit.estimate(INTERCEPT)[0] + state + self.effect(tires, list(self.factors), fit)

    def _mix_log_odds(self, fit: Effects, tires: pd.DataFrame, weights: Array, axle: str, retreads: int) -> float:
        """Return the logit of the tires' mean chance in ``fit``. Those of that axle and retread count weigh most."""
        alike = ((tires["retreads"] > 0) == (retreads > 0)).to_numpy() * weights
        alike = alike if alike.any() else weights
        own = (tires["retreads"] == retreads) & ((tires["axle"] == axle) | (fit is not self.sent))
        weights = own.to_numpy() * weights + _MIX_PRIOR * alike / alike.sum()
        return special.logit(np.average(special.expit(self._log_odds(fit, tires, axle, retreads)), weights=weights))

    def _log_odds_bought(self, fit: Effects, axle: str, retreads: int) -> float:
        """Return the log odds in ``fit`` of the mix now bought. The plant sees each tire as often as it is sent."""
        weights = np.ones(len(self.bought))
        if self.sent and fit is self.accepted:
            weights = special.expit(
                self.sent.estimate(INTERCEPT)[0] + self.effect(self.bought, ["state", *self.factors], self.sent)
            )
        return self._mix_log_odds(fit, self.bought, weights, axle, retreads)

    @cached_property
    def usual_levels(self) -> Array:
        """The effect on log life of the mix now being bought: [axle, product]. Each is shrunk to its product's mean."""
        ratios, usual = np.exp(self.by_levels(self.bought)), np.zeros((len(AXLES), 2))
        for product in (0, 1):
            alike = (self.bought["retreads"] > 0).to_numpy() == product
            overall = ratios[alike].mean() if alike.any() else ratios.mean()
            for index, axle in enumerate(AXLES):
                own = ratios[alike & (self.bought["axle"] == axle).to_numpy()]
                usual[index, product] = np.log((own.sum() + _MIX_PRIOR * overall) / (len(own) + _MIX_PRIOR))
        return usual

    @cached_property
    def usual_vehicle(self) -> Array:
        """The effect on log life, by axle, of a vehicle that wears that axle's tires at the fleet's mean rate."""
        wear = pd.Series(np.exp(-self.by_vehicle(self.lives["vehicle_id"])), self.lives.index)
        run, axle = self.lives["exit"] - self.lives["entry"], self.lives["axle"]
        means = ((wear * run).groupby(axle).sum() / run.groupby(axle).sum()).reindex(AXLES)
        return -np.log(means.fillna(np.average(wear, weights=run)).to_numpy(float))

    @cached_property
    def mix_change(self) -> float:
        """About how far log demand for either product moves, from the tires that wore out to those now bought."""
        worn = self.lives[self.lives["worn"] > 0.5]
        worn = worn if len(worn) else self.lives  # where every removal looks like an accident
        life = self.by_levels(self.bought).mean() - self.by_levels(worn).mean()
        return float(abs(life) + sum(abs(self.odds(fit, worn).mean()) for fit in (self.sent, self.accepted)) / 2)

    def standardised(self, stays: pd.DataFrame) -> pd.DataFrame:
        """Return the stays with ages rescaled to the tires now bought and, in one fleet, to its average vehicle."""
        axle, product = (
            pd.Index(AXLES).get_indexer(pd.Index(self.lives["axle"])),
            (self.lives["retreads"] > 0).to_numpy(int),
        )
        effect = self.by_levels(self.lives) - self.usual_levels[axle, product]
        if len(self.vehicles):
            effect += self.by_vehicle(self.lives["vehicle_id"]) - self.usual_vehicle[axle]
        factor = stays["tread_life"].map(pd.Series(np.exp(-effect), self.lives["tread_life"])).fillna(1).astype(float)
        return stays.assign(**{age: stays[age] * factor for age in _AGES})

    def as_bought(self, model: TireModel, stated: set[StayKey]) -> TireModel:
        """Return the model with its unstated chances of a retread moved from the tires followed to those now bought.

        Each state moves by its own mix: a new make reaches the steer axle first, and the retreads last. Mean lives are
        kept, since ``standardised`` has moved them.
        """
        worn, odds = self.lives[self.lives["worn"] > 0.5], {}
        for key, stay in model.stays.items():
            (state, retreads), chance = key, 1 - stay.probability(DISPOSED)
            fit, followed, axle = (
                (self.accepted, self.judged, "") if state == RETREADING else (self.sent, worn, axle_of(state))
            )
            if not fit or key in stated or not 0 < chance < 1:
                continue
            move = self._log_odds_bought(fit, axle, retreads)
            move -= self._mix_log_odds(fit, followed, np.ones(len(followed)), axle, retreads)
            if state != RETREADING:  # the fit is of the tires that meet no accident
                intact = self.intact(stay.sojourn.mean())
                if chance < intact:
                    move = special.logit(intact * chance_from_odds(chance / intact, move)) - special.logit(chance)
            odds |= {(key, branch.to): float(move) for branch in stay.branches if branch.to != DISPOSED}
        if not odds:
            return model
        after = moved(model, [ErrorSource({}, odds)], np.ones(1)).stays
        road = {key for key, _ in odds if key[0] != RETREADING and model.stays[key].depends_on_destination}
        lives = {key: float(np.log(model.stays[key].sojourn.mean() / after[key].sojourn.mean())) for key in road}
        return moved(model, [ErrorSource(lives, odds)], np.ones(1))

    def intact(self, mean_life: Array | float) -> Array:
        """Return the share of tires that meet no accident, where the mean life with accidents is ``mean_life``."""
        return np.maximum(1 - self.fit.early_rate * mean_life, 0.05)

    def mix_errors(self, model: TireModel, stated_lives: set[StayKey], stated_odds: set[StayKey]) -> list[ErrorSource]:
        """Return the errors in life and in retread odds from adjusting the tires followed to the mix now bought."""
        if not self.of_tires:
            return []
        new = [key for key in model.stays if key[0] in AXLES and key not in stated_lives]
        life = self._mix_error(self.fit, [name for column in self.of_tires for name in (column, by_product(column))])
        sent, accepted = (self._mix_error(fit, self.of_tires) if fit else 0 for fit in (self.sent, self.accepted))
        sources = [
            ErrorSource(dict.fromkeys(new, life), {}),
            ErrorSource({}, _odds_moves(model, stated_odds, sent, 0)),
            ErrorSource({}, _odds_moves(model, stated_odds, 0, accepted)),
        ]
        return [source for source in sources if source.life or source.odds]

    def _mix_error(self, fit: Effects, names: list[str]) -> float:
        """Return the standard error of the adjustment, by the named factors, from the mix followed to the mix bought.

        It comes from the effects of the levels whose share has changed, and from judging the mix by a sample of fits.
        """
        bought = self.bought[self.bought["retreads"] == 0]
        worn = self.lives[(self.lives["retreads"] == 0) & (self.lives["worn"] > 0.5)]
        if bought.empty:
            return 0.0
        changes: dict[Name, float] = {}
        for name in names:
            now, before = (_levels(name, rows, self.vehicles).value_counts(normalize=True) for rows in (bought, worn))
            changes |= {(name, str(level)): change for level, change in now.sub(before, fill_value=0).items()}
        unseen = sum((change * fit.spreads[name[0]]) ** 2 for name, change in changes.items() if name not in fit.names)
        seen = fit.estimate({name: change for name, change in changes.items() if name in fit.names})[1] ** 2
        return float(np.sqrt(seen + unseen + self.effect(bought, names, fit).var() / len(bought)))


def fit_tire_effects(group: str, follow_up: FollowUp, unit: str, vehicles: pd.DataFrame) -> TireEffects | None:
    """Fit how factors and vehicles change a group's tire life and retread odds. None if too few tires are worn out."""
    stays = follow_up.stays[(follow_up.stays["tire_group"] == group) & follow_up.stays["tread_life"].notna()]
    lives, factors = _tread_lives(stays, unit, vehicles), follow_up.factors
    ended = lives["next_state"].notna()
    if ended.sum() < FEWEST_WORN:
        return None
    for column in factors:
        lives[column] = lives[column].where(lives[column].isin(lives[column].value_counts().index[:MOST_LEVELS]))
    sds = _PRIOR_SDS | {name: sd for c in factors for name, sd in ((c, _LEVEL_SD), (by_product(c), _BY_PRODUCT_SD))}
    of_vehicles = tuple(column for column in factors if column in vehicles)
    names = ["axle", "product", "state", "class", *factors, *(by_product(c) for c in factors if c not in of_vehicles)]
    names += ["lot"] * bool(len(vehicles))
    levels = {name: _levels(name, lives, vehicles) for name in [*names, GROUPS]}
    fit_as = partial(
        fit_regression,
        lives["exit"] + lives["within"],
        ended,
        entry=lives["entry"],
        last_seen=(lives["exit"] - lives["within"]).clip(lower=0),
        factors={name: levels[name] for name in names},
        groups=levels[GROUPS] if lives["vehicle_id"].value_counts().mean() >= _FEWEST_BY_VEHICLE else None,
        spreads=sds,
        early=_accident_odds(lives),
    )
    try:
        weibull, lognormal = fit_as(family="weibull"), fit_as(family="lognormal")
    except NoMaximumError:
        return None
    fit = lognormal if lognormal.log_evidence > weibull.log_evidence + _CLEARLY_LIKELIER else weibull
    shares = {
        (name, level): share for name in names for level, share in levels[name].value_counts(normalize=True).items()
    }
    if fit.worn.sum() < FEWEST_WORN or fit.estimate({INTERCEPT: 1.0} | shares)[1] > _MOST_USUAL_SD:  # pyright: ignore[reportArgumentType]
        return None

    def odds(rows: pd.DataFrame, weights: Array) -> Effects | None:
        if not factors or weights.sum() < FEWEST_WORN or not rows["fate_known"].all():
            return None
        guesses = {"state": _ODDS_STATE_SD} | dict.fromkeys(factors, _ODDS_LEVEL_SD)
        onward = np.array(rows["next_state"] != DISPOSED, float)
        return fit_odds(onward, weights, {name: _levels(name, rows, vehicles) for name in guesses}, guesses)

    lives = lives.assign(worn=fit.worn)
    worn = lives[ended & (lives["retreads"] <= lives.loc[lives["next_state"] == RETREADING, "retreads"].max())]
    judged = stays[(stays["state"] == RETREADING) & stays["next_state"].notna()].assign(axle="")
    sent, accepted = odds(worn, worn["worn"].to_numpy()), odds(judged, np.ones(len(judged)))
    fits = follow_up.fits[follow_up.fits["tire_group"] == group]
    replacing = fits["channel"] == "replacement"  # a lot of vehicles comes on tires of its maker's choice
    bought = recent(fits[replacing] if (replacing & (fits["retreads"] == 0)).any() else fits)
    return TireEffects(
        unit, factors, of_vehicles, vehicles, lives, bought if len(bought) else lives, judged, fit, sent, accepted
    )


def recent(fits: pd.DataFrame) -> pd.DataFrame:
    """Return the latest fits of new tires and of retreads, which show what is bought now. ``fits`` is by date."""
    lately = fits["date"] > fits["date"].max() - pd.Timedelta(days=RECENT_DAYS)
    return fits[lately | (fits.groupby(fits["retreads"] > 0).cumcount(ascending=False) < FEWEST_RECENT)]


def by_product(column: str) -> str:
    """Return the name of the factor that lets a level act differently on new tires and on retreads."""
    return f"product_{column}"


def paces_of(ids: pd.Series, vehicles: pd.DataFrame, unit: str, column: str = "usual_km") -> Array:
    """Return each vehicle's km a year, or 1 if the unit is years. An unlisted vehicle gets the others' mean."""
    if unit == "years":
        return np.ones(len(ids))
    km = vehicles.get(column, pd.Series(dtype=float))
    own = ids.map(km).astype(float)
    return own.fillna(own.mean()).fillna(km.mean()).to_numpy()


def chance_from_odds(chance: Array | float, log_odds: Array | float) -> Array:
    """Return the probability ``chance`` after adding ``log_odds`` to its logit."""
    return special.expit(special.logit(np.clip(chance, 0, 1)) + log_odds)


def _odds_moves(
    model: TireModel, stated: set[StayKey], sent: float, accepted: float
) -> dict[tuple[StayKey, str], float]:
    """Return ``ErrorSource.odds`` that add ``sent`` to the log odds of going to the plant, and ``accepted`` there.

    Stays whose probabilities are ``stated`` are left out.
    """
    return {
        (key, branch.to): move
        for key, stay in model.stays.items()
        for branch in stay.branches
        if branch.to != DISPOSED and key not in stated and (move := accepted if key[0] == RETREADING else sent)
    }


def _accident_odds(lives: pd.DataFrame) -> Array:
    """Return how many times likelier each tire's outcome is after an accident than after wear: 0 unless scrapped.

    This is the regression's ``early``. An accident scraps a tire, and wear scraps only those that are not retreaded.
    That share is taken from the longer half of the lives on each axle and tread, few of which are accidents.
    """
    kinds, scrapped = [lives["axle"], lives["retreads"]], lives["next_state"] == DISPOSED
    lengths = lives["exit"].where(lives["next_state"].notna())
    long = lengths >= lengths.groupby(kinds).transform("median")
    return np.array(
        scrapped * (long.groupby(kinds).transform("sum") + 2) / ((long & scrapped).groupby(kinds).transform("sum") + 1)
    )


def _tread_lives(stays: pd.DataFrame, unit: str, vehicles: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each tread life, with ages in ``unit``. Days become km at the vehicle's yearly distance."""
    road = stays[stays["state"] != RETREADING]
    by_km = road["unit"] == "km"
    if unit == "km":
        metered = road["vehicle_id"].isin(road.loc[by_km, "vehicle_id"].unique())
        road = road[by_km | ~metered]
    else:
        road = road[~by_km]
    size = np.where(road["unit"] == "km", 1, paces_of(road["vehicle_id"], vehicles, unit) / 365.25)
    least = np.where(road["unit"] == "km", 50, 0.5)  # half the resolution of the records
    exit = np.maximum(road["exit"], road["entry"] + least)
    axle = road["state"].map({state: axle_of(state) for state in road["state"].unique()})
    road = road.assign(exit=exit, axle=axle)
    road[_AGES] = road[_AGES].mul(size, axis=0)
    return road[road["exit"].notna()].reset_index(drop=True)


def _lots(vehicles: pd.DataFrame) -> pd.Series:
    """Return each vehicle's lot: its class and year of entry. Those bought together share a model, tires and duty."""
    if vehicles.empty:
        return pd.Series(dtype="str")
    lots = vehicles.groupby(["vehicle_class", vehicles["in_service"].dt.year], observed=True).ngroup()
    return lots.where(lots.isin(lots.value_counts().index[:MOST_LEVELS])).astype("str")


def _levels(name: str, tires: pd.DataFrame, vehicles: pd.DataFrame) -> pd.Series:
    """Return each tire's level of the named factor of the regression, as text. It is empty where not given."""

    def text(column: str) -> pd.Series:
        return tires[column].astype("str").fillna("")

    if name == "state":
        return text("axle") + text("retreads")
    if name == "class":
        return text("vehicle_id").map(vehicles.get("vehicle_class", {})).astype("str").fillna("")
    if name == "lot":
        return text("vehicle_id").map(_lots(vehicles)).astype("str").fillna("")
    if name.startswith("product"):
        product = pd.Series(np.where(tires["retreads"] > 0, "retread", "new"), tires.index, dtype="str")
        return product if name == "product" else product + " " + text(name.removeprefix("product_"))
    return text("vehicle_id" if name == GROUPS else name)
