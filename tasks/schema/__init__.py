"""The schemas of the output tables: their columns, types, descriptions and keys."""

from .columns import COLUMNS
from .tables import TABLES, Schema

__all__ = ["COLUMNS", "TABLES", "Schema"]
