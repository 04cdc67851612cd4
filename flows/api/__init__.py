"""The Python API. Users reach these names as tirecast.predict and so on."""

from ...tasks.common.errors import InputError
from .functions import load, predict
from .run import Run

__all__ = ["InputError", "Run", "load", "predict"]
