"""From an input folder to checked tables."""

from .folder import ingest
from .follow_up.stays import read_stays
from .inputs import Inputs

__all__ = ["Inputs", "ingest", "read_stays"]
