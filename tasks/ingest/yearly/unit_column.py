"""A column that gives the unit of each row's figures."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from ...common.alerts import Alert
from ...common.words import fold, not_given, quoted, vocabulary, word_key
from ...reading.grid import Row
from ...reading.numbers import units_named
from ...reading.sheet import Sheet

ONLY_UNIT = re.compile(r"units?( of measure)?|uom|einheit|eenheid|enhe[dt]|unit[éà]|unidade?|jednostka|yksikkö|単位")
UNIT_LABEL = re.compile(rf"{ONLY_UNIT.pattern}|scale|scalar|multipl|magnitude|power ?code")
ONES = vocabulary(
    ones="one,unit,units,number,nr,no,count,each,ea,pc,pce,pcs,piece,pieces,vehicle,vehicles,tire,tires,anzahl,stück,"
    "stk,st,szt,nombre,numero,unidad,unidades,aantal,antal,台,本"
)
IBERIAN_THOUSANDS = ("mil", "miles")  # which mean other things in English
CODES = {"ths": "thousands", "k": "thousands", "1000": "thousands", "mn": "millions", "1000000": "millions"}
POWERS = {"3": "thousands", "6": "millions"}  # of ten, as in SDMX's UNIT_MULT
MULTIPLES = ("thousands", "millions", "percent")
PACK = "packs"
_PACK = r"(?:pack|pk|set|box|case|carton|bundle|pallet|kit|satz|jogo|juego)s?"
PACKS = re.compile(
    rf"{_PACK}(?: of| de| à)?[ (/x-]*([1-9]\d?)\)?(?: \w+)?|([1-9]\d?)(?:er)?[ -]?{_PACK}|pairs?|paar|paire"
)
FEW_UNITS = 3  # a column with more names holds the units of a company
LONGEST = 30  # characters; a longer cell is a remark


def row_units(sheet: Sheet, figure_indices: Collection[int], rows: Sequence[Row]) -> list[str]:
    """Return each row's unit, such as 'thousands', from a column of units, or '' where it has none."""
    index, units = unit_column(sheet, figure_indices, lambda index: dict.fromkeys(cells[index] for _, cells in rows))
    return [units.get(cells[index], "") for _, cells in rows]


def unit_column(
    sheet: Sheet, figure_indices: Collection[int], distinct: Callable[[int], Iterable[str]]
) -> tuple[int, dict[str, str]]:
    """Return the index of the column of units and the unit that each of its ``distinct`` texts means, or none.

    A column whose header does not say 'unit' counts only if every cell in it is a unit.
    """
    counts = sheet.source.table in ("registrations", "tire_sales", "overrides", "stock") and not sheet.settings.units
    keys = {index for name, indices in sheet.columns.items() if name not in ("value", "tires") for index in indices}
    for index in sorted(set(range(len(sheet.labels))) - {*keys, *figure_indices}):
        label = fold(sheet.label(index))
        labelled, units = bool(UNIT_LABEL.search(label)) and not re.search("price|cost|value|preis|prec", label), {}
        for text in distinct(index):
            units[text] = _unit(text, label if labelled else "")
            if sheet.source.table == "tire_sales" and (labelled or "pack" in label) and pack_size(text):
                units[text] = PACK
            if not (units[text] or not_given(text) or (labelled and not text.strip().isdigit()) or text == "0"):
                break
        else:
            scales = set(units.values()) & {*MULTIPLES, PACK} and (labelled or sum(map(not_given, units)) == 0)
            unknown = [text for text in units if not (units[text] or text == "0" or (not scales and not_given(text)))]
            of_units = "ones" in units.values() or (ONLY_UNIT.fullmatch(label) and len(units) <= FEW_UNITS)
            if unknown and counts and (scales or of_units):
                message = (
                    f"{sheet.grid.name}: '{sheet.label(index)}' gives each row's unit, but {quoted(unknown)} is no "
                    f"known one, so those rows are not scaled by it. Write ones, thousands or millions, or set units "
                    f"{sheet.section}."
                )
                sheet.alerts.append(Alert.caution("file_unit_unknown", sheet.grid.name, message))
            if scales:
                sheet.notes.append(f"'{sheet.label(index)}' gives each row's unit")
                sheet.also_read.add(index)
                return index, units
    return 0, {}


def pack_size(text: str) -> int | None:
    """Return the tires in a unit such as 'Pack of 2', '4-pack' or 'Pair'. None if the text is no such unit."""
    if found := PACKS.fullmatch(fold(text)):
        return int(found[1] or found[2] or 2)
    return None


def are_units(header: str, texts: Collection[str]) -> bool:
    """Return whether every text is a unit. Those with digits, such as 1000, count only under a header like 'Unit'."""
    label = fold(header) if UNIT_LABEL.search(fold(header)) else ""
    return all(_unit(text, label) and (label or not re.search(r"\d", text)) for text in texts)


def _unit(text: str, label: str) -> str:
    key = word_key(text)
    if label and key in POWERS and re.search("mult|power|scal", label):
        return POWERS[key]
    if "unidad" in label and key in IBERIAN_THOUSANDS:
        return "thousands"
    if label and (code := CODES.get(key) or CODES.get(fold(text).partition("_")[0])):
        return code
    named = units_named(text) if len(text) <= LONGEST and (label or re.search(r"[^\d., ]", text)) else []
    return next((unit for unit in named if unit in MULTIPLES), ONES.get(key, "ones" if key == "1" else ""))
