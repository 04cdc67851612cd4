"""The retreads that are bought from a dealer's stock, and are not made from a casing of the records."""

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array
from mrpmodel.tires.model import AXLES, RETREADING

from ..common.alerts import Alert
from ..common.words import listed
from ..ingest.follow_up.history import FollowUp
from .tires import TireEstimate

_SETTLING = pd.DateOffset(months=4)  # until so long after the records begin, a retread may be of a casing sent before
_HALF_LIFE_DAYS = 365  # the weight of a purchase halves in this time, since habits of buying change
_FEWEST = 5  # bought retreads. Fewer may be mistyped ids.
_LEAST_SHARE = 0.01  # of the tires bought


def bought_retreads(follow_up: FollowUp, tires: TireEstimate, originals: float) -> tuple[Array, tuple[Alert, ...]]:
    """Return by axle the share of retreads among the tires bought to fill a vacancy, and a note if there are any.

    ``originals`` is the share of the follow-up's first fits that came on new vehicles and cannot be told apart.
    """
    fits, stays = _settled_first_fits(follow_up, tires), follow_up.stays[follow_up.stays["tire_group"] == tires.group]
    retreads = fits.loc[fits["is_retread"], "n"].sum()
    if (
        not any(sample.endings for (state, _), sample in tires.samples.items() if state != RETREADING)
        or not tires.model.max_retreads
        or retreads < max(_FEWEST, _LEAST_SHARE * fits["n"].sum())
        or not (stays["retreads"] == 0).any()  # a study of retreads alone says nothing of what else is bought
        or renumbers_retreads(follow_up, tires)
    ):
        return np.zeros(len(AXLES)), ()
    weights = fits["n"] * 0.5 ** ((fits["month"].max() - fits["month"]).dt.days / _HALF_LIFE_DAYS)
    bought, every = (
        part.groupby(fits["axle"]).sum().reindex(AXLES, fill_value=0).to_numpy()
        for part in (weights * fits["is_retread"], weights)
    )
    shares = np.minimum(bought / np.maximum(every * (1 - originals), 1e-9), 1)
    by_axle = listed(
        f"{share:.0%} on {axle} axles" for axle, share in zip(AXLES, shares, strict=True) if share >= 0.005
    )
    message = (
        f"Tire group {tires.group!r}: {retreads:,} retreads were fitted with no earlier record of their casing, and "
        f"are taken as bought from a dealer. Where no retread is ready, the share of retreads bought is {by_axle}."
    )
    return shares, (Alert.note("retreads_bought", tires.group, message),)


def renumbers_retreads(follow_up: FollowUp, tires: TireEstimate) -> bool:
    """Return whether the records give each retread a new number.

    Then casings go to the plant, few are seen to come back, and retreads appear that have no past. Those are the
    casings, and are not bought.
    """
    fits = _settled_first_fits(follow_up, tires)
    retreads = fits.loc[fits["is_retread"], "n"].sum()
    sent = sum(sample.ended.get(RETREADING, 0) for sample in tires.samples.values())
    back = sum(sample.endings for (state, _), sample in tires.samples.items() if state == RETREADING)
    return bool(retreads >= _FEWEST and max(back, retreads / 10) < sent / 4)


def _settled_first_fits(follow_up: FollowUp, tires: TireEstimate) -> pd.DataFrame:
    fits = follow_up.first_fits[follow_up.first_fits["tire_group"] == tires.group]
    if fits.empty:
        return fits
    return fits[fits["month"] >= pd.Timestamp(follow_up.whole_from or fits["month"].min()) + _SETTLING]
