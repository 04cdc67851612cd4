"""Tirecast forecasts demand for new and retread truck tires.

``predict`` makes a forecast from a folder or from DataFrames, and ``load`` opens a stored one. Both give a ``Run``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .flows.api import InputError, Run, load, predict

__all__ = ["InputError", "Run", "load", "predict"]


def __getattr__(name: str) -> Any:
    """Import the API when it is first used, so that the command line starts without scipy and matplotlib."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".flows.api", __name__), name)


def __dir__() -> list[str]:
    return __all__
