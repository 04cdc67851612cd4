"""How far each vehicle drives, from its odometer."""

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio

YEAR = pd.Timedelta(days=365.25)
_WINDOWS = 4  # the last years of each vehicle's readings that are used
_MEMORY = 0.5  # the weight of a year's pace against that of the year after it
# Assumed sds of the logarithm of a pace: of a whole year around the vehicle's own, and between vehicles of a class.
_YEAR_SD, _CLASS_SD = 0.07, 0.3
_DECLINE_SD, _MOST_DECLINE = 0.04, 0.3  # the prior sd of km_decline around 0, and the most that is believed
_LEAST_KM = 100  # a year; a parked vehicle is taken to drive this far


def paces(
    odometers: pd.DataFrame, vehicles: pd.DataFrame, decline: pd.Series, today: pd.Timestamp
) -> tuple[pd.DataFrame, pd.Series]:
    """Estimate the ``km`` a year as of ``today``, and its relative error ``km_sd``, of vehicles with two readings.

    ``vehicles`` is indexed by id. The second result is ``decline`` by class, estimated where it is NaN. A pace that
    rests on a few weeks is shrunk toward that of its class.
    """
    windows = _windows(odometers[odometers["vehicle_id"].isin(vehicles.index)], today)
    windows = windows.join(vehicles["vehicle_class"], on="vehicle_id")
    decline = decline.fillna(
        windows.groupby("vehicle_class")[["vehicle_id", "km", "years", "middle"]].apply(_decline) if len(windows) else 0
    ).fillna(0)
    kept = 1 - windows["vehicle_class"].map(decline).astype(float)
    weight = windows["years"] * _MEMORY ** windows["back"]
    parts = {"km": windows["km"] * kept ** -windows["middle"] * weight, "weight": weight, "years": windows["years"]}
    sums = pd.DataFrame(parts).groupby(windows["vehicle_id"]).sum()
    own = (sums["km"] / sums["weight"]).clip(lower=_LEAST_KM).map(np.log)
    classes = vehicles["vehicle_class"][sums.index]
    usual = (own * sums["years"]).groupby(classes).transform("sum") / sums["years"].groupby(classes).transform("sum")
    variance = 1 / (sums["years"] / _YEAR_SD**2 + 1 / _CLASS_SD**2)
    km = np.exp(own + (usual - own) * variance / _CLASS_SD**2)
    return pd.DataFrame({"km": km, "km_sd": np.sqrt(variance)}), decline


def _windows(odometers: pd.DataFrame, today: pd.Timestamp) -> pd.DataFrame:
    """Return each vehicle's km a year, years covered and mid-time, for each year ``back`` from its last reading."""
    times = (odometers["date"] - today) / YEAR
    by_vehicle = times.groupby(odometers["vehicle_id"])
    gain, gap, since_last = odometers["km"].diff(), by_vehicle.diff(), by_vehicle.transform("max") - times
    good = (gap > 0) & (gain >= 0)  # a fall is a new odometer
    frames = []
    for back in range(_WINDOWS):
        near, far = (edge[good].clip(back, back + 1) for edge in (since_last, since_last + gap))
        years, middle = far - near, (times + since_last)[good] - (far + near) / 2
        parts = pd.DataFrame({"km": (gain / gap)[good] * years, "years": years, "middle": middle * years})
        sums = parts.groupby(odometers["vehicle_id"]).sum().query("years > 0")
        frames.append(sums.assign(km=sums["km"] / sums["years"], middle=sums["middle"] / sums["years"], back=back))
    return pd.concat(frames).reset_index()


def _decline(windows: pd.DataFrame) -> float:
    """Estimate the share of their yearly distance that a class's vehicles lose each year, by within-vehicle trend."""
    weight = windows["years"]
    values = pd.DataFrame({"time": windows["middle"], "pace": np.log(np.maximum(windows["km"], _LEAST_KM))})
    means = values.mul(weight, axis=0).groupby(windows["vehicle_id"]).transform("sum")
    time, pace = (values - means.div(weight.groupby(windows["vehicle_id"]).transform("sum"), axis=0)).to_numpy().T
    leverage, moment = weight.to_numpy() @ time**2, weight.to_numpy() @ (time * pace)
    misfit = weight.to_numpy() @ (pace - ratio(np.array(moment), np.array(leverage), 0) * time) ** 2
    noise = (misfit + _YEAR_SD**2) / (len(time) - windows["vehicle_id"].nunique() + 1)
    return float(np.clip(-np.expm1(moment / (leverage + noise / _DECLINE_SD**2)), 0, _MOST_DECLINE))
