"""What has changed since the previous run."""

from .blocks import Block
from .run import Run


def changes(run: Run) -> list[Block]:
    return []
