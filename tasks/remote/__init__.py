"""Databases and object stores: fetching inputs from them, with passwords that are never shown."""
