"""Read the table size_mix: the tire groups that each class runs on, by axle and by year of registration."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from mrpmodel.tires.model import AXLES

from ..common.errors import InputError
from ..common.words import name_key, not_given, suggestion, word_key
from ..reading.header import Form
from ..reading.periods import period
from ..reading.problems import Problems
from ..reading.sheet import Sheet
from . import terms
from .account import RowCounts
from .finder import TableFinder
from .names import Names, says_total
from .sizes import MIX, NO_MIX, TYPES

FORM = Form(
    terms.SIZE_MIX,
    ("vehicle_class", "tire_group"),
    lambda sheet: [name for name in ("vehicle_class", "tire_group", "share") if not sheet.has(name)],
    unnamed="vehicle_class",
)
ROUNDING = 0.0151  # three shares in whole percent can be this far from 1


class _Row(NamedTuple):
    vehicle_class: str
    axle: str | None
    from_year: int | None
    tire_group: str
    share: float
    place: str


def read_size_mix(finder: TableFinder, classes: pd.DataFrame | None) -> tuple[pd.DataFrame, list[RowCounts]]:
    """Read and check size_mix, scaling each mix's shares to sum to 1."""
    sheets = finder.sheets("size_mix", FORM)
    if not sheets:
        return NO_MIX, []
    if classes is None:
        raise InputError(
            f"{sheets[0].grid.name}: size_mix gives the sizes of the classes in vehicle_classes, and there is no such "
            "table. Add it, or remove size_mix to take each vehicle's sizes from tire_events."
        )
    problems, accounts, found = Problems(), [], dict[tuple[object, ...], _Row]()
    for sheet in sheets:
        used = repeated = 0
        with problems.noting():
            for row in _rows(sheet, classes, problems):
                first = found.setdefault(key := (*row[:3], name_key(row.tire_group)), row)
                if first is row or (sheet.settings.later_file_wins and not first.place.startswith(sheet.grid.name)):
                    found[key], used = row, used + 1
                elif math.isclose(first.share, row.share):
                    repeated += 1
                else:
                    problems.add(f"{row.place}: '{row.tire_group}' has another share in {first.place}. Keep one row.")
        accounts.append(RowCounts(sheet, used, repeated))
    problems.stop_if_any()
    mix = pd.DataFrame(list(found.values()), columns=list(_Row._fields)).astype(TYPES)
    _check_sums(mix, problems)
    problems.stop_if_any()
    stated, own = Names(classes["tire_group"]), Names(mix["tire_group"])
    spellings = {name_key(name): name for name in [*own.all, *stated.all]}
    mix["tire_group"] = [spellings[name_key(name)] for name in mix["tire_group"]]
    mix["share"] /= mix.groupby(MIX, dropna=False)["share"].transform("sum")
    return mix[list(TYPES)].astype(TYPES), accounts


def _rows(sheet: Sheet, classes: pd.DataFrame, problems: Problems) -> Iterator[_Row]:
    get, rows = {name: sheet.getter(name) for name in TYPES}, []
    for line, cells in sheet.rows():
        texts = {name: get[name](cells) for name in get}
        if sheet.overflows(cells):
            cause = "the row has more cells than the header. Put quotes around a value with a separator"
            problems.add(f"{sheet.grid.at(line)}: {cause}.", "overflow")
        elif sum(bool(cell.strip()) for cell in cells) == 1 and not texts["share"][-1:].isdigit():
            sheet.passed_over["note"] += 1
        elif says_total(texts["tire_group"]) or (not texts["tire_group"] and says_total(texts["vehicle_class"])):
            sheet.passed_over["total"] += 1
        elif sheet.picked(cells):
            rows.append((sheet.grid.at(line), texts))
    shares = _shares(sheet, {texts["share"] for _, texts in rows})
    known, by_name = Names(classes["vehicle_class"]), classes.set_index("vehicle_class")
    for place, texts in rows:
        try:
            if (name := known.find(texts["vehicle_class"])) is None:
                advice = suggestion(texts["vehicle_class"], known.all)
                raise ValueError(f"vehicle_classes has no class '{texts['vehicle_class']}'. {advice}")
            if not_given(texts["tire_group"]):
                raise ValueError("tire_group is empty. Name the size, or delete the row.")
            if (share := shares[texts["share"]]) is None or not 0 <= share <= 1 + ROUNDING:
                raise ValueError(f"share is '{texts['share']}'. Give a share of the tires, such as 0.4 or 40%.")
            axle = _axle(texts["axle"], name, by_name.loc[name].to_dict())
            yield _Row(name, axle, _year(texts["from_year"]), texts["tire_group"], share, place)
        except ValueError as error:
            problems.add(f"{place}: {error}", str(error))


def _shares(sheet: Sheet, texts: set[str]) -> dict[str, float | None]:
    """Parse each text as a share from 0 to 1. A column with no unit and a number over 2 is read as percent."""
    unit = sheet.unit("share", sheet.columns.get("share", []), ["percent"])
    shares = sheet.numbers("share", texts, "small", unit or "ones")
    if not unit and any(share and share > 2 and "%" not in text for text, share in shares.items()):
        return sheet.numbers("share", texts, "small", "percent")
    return shares


def _axle(text: str, name: str, of_class: Mapping) -> str | None:
    if not_given(text) or says_total(text):
        return None
    if (axle := terms.AXLES.get(word_key(text))) not in AXLES:
        raise ValueError(f"axle is '{text}'. {suggestion(text, AXLES)} Leave it empty for all axles.")
    if not of_class[f"{axle}_tires"]:
        raise ValueError(f"'{name}' has no {axle} tires in vehicle_classes. Give it some there, or delete the row.")
    return axle


def _year(text: str) -> int | None:
    if not_given(text):
        return None
    if not (found := period(text)) or found.months != 12 or not 1900 <= found.year <= 2200:
        raise ValueError(f"from_year is '{text}'. Give one year, such as 2024, or leave it empty.")
    return found.year


def _check_sums(mix: pd.DataFrame, problems: Problems) -> None:
    for _, rows in mix.groupby(MIX, dropna=False, sort=False):
        if abs((total := rows["share"].sum()) - 1) > ROUNDING:
            name, axle, year, *_, place = rows.iloc[0]
            which = f"'{name}'" + f" on {axle} axles" * pd.notna(axle) + f" from {year}" * pd.notna(year)
            problems.add(
                f"{place}: the shares of {which} add up to {100 * total:.4g}%. Make them add up to 100%: "
                "each class, axle and from_year needs a row for every one of its sizes."
            )
