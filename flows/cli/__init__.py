"""The command line: its commands, and all that they print."""

from .commands import main

__all__ = ["main"]
