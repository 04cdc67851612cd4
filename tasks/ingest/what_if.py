"""Check a what-if's keys or overrides against inputs that have been read, as if they had been among them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..common.errors import InputError
from ..common.results import Results
from ..reading.problems import Problems
from ..settings.forecast import Scenario
from ..settings.load import NAME, load_settings
from .account import input_files
from .checks import with_known_drivers
from .decisions.rows import Rows
from .decisions.slices import NAMED, Slices
from .finder import TableFinder
from .inputs import Inputs
from .names import Names
from .overrides import OVERRIDES, read_overrides
from .yearly.company import with_sold_names


def checked_scenario(inputs: Inputs, name: str, keys: Mapping[str, Any]) -> Scenario:
    """Return the scenario with these keys of [scenarios], or raise InputError."""
    problems = Problems()
    try:
        settings = load_settings(None, {"scenarios": {name: keys}})
        settings = with_known_drivers(settings, Names(inputs.drivers["driver"]), problems)
        problems.stop_if_any()
    except InputError as error:
        message = str(error).replace(f"{NAME}, scenarios.{name}.", "what_if, ")
        raise InputError(message.replace(f"{NAME}, scenarios", "what_if")) from None
    return settings.scenarios[name]


def checked_overrides(inputs: Inputs, frame: pd.DataFrame, scratch: Path) -> tuple[pd.DataFrame, Results]:
    """Return the checked rows of a frame of overrides, and its row of input_files with the alerts of reading it."""
    sales, settings, problems = inputs.yearly["tire_sales"], inputs.settings, Problems()
    known = {}
    if inputs.scope != "own":
        known = {"region": Names(inputs.registrations["region"]), "tire_group": Names(inputs.fitments["tire_group"])}
    slices = Slices(with_sold_names(known, sales), inputs.own_sales, settings.sales.by)
    for column in NAMED:  # launches add names
        slices.add(column, inputs.sales_events[column].dropna().unique().tolist())
    finder = TableFinder(None, {"overrides": frame}, settings.files, scratch)
    rows = Rows(finder, OVERRIDES, list(slices.known.values()), problems)
    overrides = read_overrides(rows, slices, set(sales.periods["scope"]), settings.model_copy(update={"scenarios": {}}))
    problems.stop_if_any()
    if overrides.empty:
        raise InputError("what_if, overrides: the DataFrame has no override. Give it a row, or leave it out.")
    return overrides, input_files(rows.accounts)
