"""budget.json: which run of an output folder is the budget, and when it was named."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from ..common.errors import InputError

BUDGET_FILE = "budget.json"


class Budget(NamedTuple):
    """The choice of a budget. Of two copies, such as a folder's and a destination's, the greater is the later."""

    named: str = ""  # the time in UTC, or '' if no budget was ever named
    run_id: str = ""  # '' if there is no budget

    @classmethod
    def parse(cls, content: bytes, place: object) -> "Budget":
        """Read the content of a budget.json, which is at ``place``."""
        with suppress(ValueError, TypeError):
            budget = cls(**json.loads(content))
            if budget.named and all(isinstance(value, str) for value in budget):
                return budget
        raise InputError(f"{place} is damaged. Delete it, and name the budget again with 'tirecast budget RUN'.")

    @classmethod
    def now(cls, run_id: str) -> "Budget":
        return cls(datetime.now(UTC).isoformat(timespec="microseconds"), run_id)


def read_budget(out: Path) -> Budget:
    """Return the output folder's choice of a budget. A damaged file raises InputError."""
    file = out / BUDGET_FILE
    return Budget.parse(file.read_bytes(), file) if file.exists() else Budget()
