"""The tables that publish a tire model."""

from .tires import tire_tables

__all__ = ["tire_tables"]
