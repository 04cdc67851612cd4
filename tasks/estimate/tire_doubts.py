"""From the errors of single values to the independent doubts of a whole tire model."""

from collections import defaultdict
from collections.abc import Mapping

from mrpmodel.tires.model import AXLES, DISPOSED, RETREADING, Doubt, StayKey, TireModel

from .tire_values import Life, Odds

NEGLIGIBLE = 1e-4


def reached(model: TireModel, axle_shares: Mapping[str, float]) -> list[StayKey]:
    """The states that a tire of this fleet can get to, in the order of its life."""
    found = [(axle, 0) for axle in AXLES if axle_shares[axle] > 0]
    for state, retreads in found:
        for branch in model.stay(state, retreads).branches:
            following = (branch.to, retreads + (state == RETREADING))
            if branch.probability > 0 and branch.to != DISPOSED and following not in found:
                found.append(following)
    return found


def doubts(
    model: TireModel, lives: Mapping[StayKey, Life], odds: Mapping[StayKey, Odds], in_use: list[StayKey]
) -> tuple[Doubt, ...]:
    """One doubt for each factor that moves a state in use. It moves the others that load on it too."""
    on_life: dict[str, dict[StayKey, float]] = defaultdict(dict)
    on_odds: dict[str, dict[tuple[StayKey, str], float]] = defaultdict(dict)
    felt: dict[str, None] = {}
    for key, stay in model.stays.items():
        in_plant = key[0] == RETREADING
        for factor, loadings in odds[key].error.items():
            on_odds[factor] |= {(key, to): loading for to, loading in loadings.items() if abs(loading) > NEGLIGIBLE}
            if key in in_use and (in_plant or key[1] < model.max_retreads):
                felt[factor] = None
        if in_plant:
            continue
        life_error = defaultdict(float, lives[key].error)
        if stay.depends_on_destination:  # then shifting the odds moves the mean as well, which must not count twice
            mean = stay.sojourn.mean()
            pull = {branch.to: branch.probability * (branch.sojourn.mean() / mean - 1) for branch in stay.branches}
            for factor, loadings in odds[key].error.items():
                life_error[factor] -= sum(pull[to] * loading for to, loading in loadings.items())
        for factor, loading in life_error.items():
            if abs(loading) > NEGLIGIBLE:
                on_life[factor][key] = float(loading)
                if key in in_use:
                    felt[factor] = None
    return tuple(Doubt(on_life[factor], on_odds[factor]) for factor in felt if on_life[factor] or on_odds[factor])
