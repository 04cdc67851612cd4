"""From an input folder, or from DataFrames, to checked tables."""

from .folder import ingest
from .inputs import Inputs

__all__ = ["Inputs", "ingest"]
