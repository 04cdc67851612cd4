"""Markov renewal processes, and the life of and demand for truck tires built on them.

The names in ``__all__`` here and in ``mrpmodel.fitting`` are the public API.
"""

from .families import sojourn
from .renewal.accuracy import AccuracyWarning
from .renewal.kernel import Kernel
from .renewal.process import MarkovRenewal, renewal_function
from .renewal.rules import Rule
from .rewards.process import Rewards, Stage
from .rewards.repairs import best_repairs
from .streams.device import Component, Device
from .streams.stream import Stream
from .streams.superposition import Superposition
from .tires.model import Branch, Stay, TireModel

__all__ = [
    "AccuracyWarning",
    "Branch",
    "Component",
    "Device",
    "Kernel",
    "MarkovRenewal",
    "Rewards",
    "Rule",
    "Stage",
    "Stay",
    "Stream",
    "Superposition",
    "TireModel",
    "best_repairs",
    "renewal_function",
    "sojourn",
]
