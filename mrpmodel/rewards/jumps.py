"""What a reward gains at a transition."""

import cmath
from numbers import Real
from typing import Any

import numpy as np

Jump = Any
"""A number, or a frozen ``scipy.stats`` distribution."""


def jump_moments(jump: Jump) -> tuple[float, float]:
    """The mean and the variance."""
    if isinstance(jump, Real):
        return float(jump), 0.0
    if not hasattr(jump, "std"):
        raise ValueError(f"{jump!r} is no jump; give a number, or a frozen distribution such as scipy.stats.norm(5, 1)")
    return float(jump.mean()), float(jump.std()) ** 2


def jump_transform(jump: Jump, w: complex) -> complex:
    """β(w) = E[exp(-w D)]    (2.6)"""
    if isinstance(jump, Real):
        return cmath.exp(-w * float(jump))
    ends = {"lb": jump.ppf(1e-15), "ub": jump.isf(1e-15)}
    real = jump.expect(lambda x: np.exp(-w * x).real, **ends)
    return complex(real, jump.expect(lambda x: np.exp(-w * x).imag, **ends))
