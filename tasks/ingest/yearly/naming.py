"""Standardise the names of each figure, and remove the totals that are given beside their parts."""

import re
from collections.abc import Callable, Sequence

import pandas as pd

from ...common.alerts import Alert
from ...common.words import name_key, quoted, suggestion, unmarked, word_key
from ...reading.columns import by_text
from ...reading.problems import Problems
from ...reading.sheet import Sheet, picks
from ..names import Names, says_total
from ..terms import KEYWORDS, TOTALS
from .calendars import PERIOD
from .layout import DETAILS, LEVELS, Spec
from .nesting import Nesting, holds_a_remainder, nested_totals
from .sales_columns import as_market_rows, as_own_rows
from .totals import FEWEST_SUMS, sums_in_own_sales, sums_of_others

DEFINING_TABLES = {
    "vehicle_id": "vehicles",
    "vehicle_class": "vehicle_classes",
    "tire_group": "vehicle_classes",
    "region": "registrations",
}
NOTE_MARKS = re.compile(r"(?<=\S)( ?([*†‡¹²³]|\[\w\]|\[note \w+\]))+$")
OF_WHICH = re.compile(r"\W*(of which|thereof|davon|darunter|dont|di cui|waarvan)\b|\W*うち", re.IGNORECASE)
CLOSE = 0.02  # a published total may differ from its parts by this share


def with_standard_names(
    yearly: Spec, figures: pd.DataFrame, sheets: Sequence[Sheet], problems: Problems
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the figures with standard names and no redundant totals, and the dropped totals that exceed their parts.

    A total of sales or activity is kept, with an empty name, where it says more than its parts do.
    """
    for dimension in {"scope", "driver"} & set(yearly.dimensions):  # these have no totals
        figures = _named_without_totals(yearly, figures, dimension, sheets, problems)
    if yearly.table != "tire_sales":
        return _named(yearly, figures, sheets, problems)
    own = figures["scope"] == "own"
    market, unmatched = _named(yearly, as_market_rows(yearly, figures[~own], sheets), sheets, problems)
    company = _named(yearly._replace(own=True), as_own_rows(yearly, figures[own], sheets, problems), sheets, problems)
    return pd.concat([market, company[0]]).sort_index(), unmatched


def _named(
    yearly: Spec, figures: pd.DataFrame, sheets: Sequence[Sheet], problems: Problems
) -> tuple[pd.DataFrame, pd.DataFrame]:
    unmatched = [figures[:0].assign(dimension="")]
    for dimension in yearly.dimensions if len(figures) else ():
        if dimension in ("scope", "driver") or not (figures[dimension].any() or dimension in yearly.needed):
            continue
        closed = (dimension in yearly.known and not yearly.own) or dimension in KEYWORDS
        real = {text: name for text in figures[dimension].unique() if (name := yearly.name(dimension, text))}
        coded = yearly.own and dimension != "region"  # in the code of an article or a customer, 1.10 is not 11.0
        spellings = _spellings(figures[dimension], name_key if coded else _loose_key) | real
        figures = figures.assign(**{dimension: by_text(figures[dimension], spellings.get)})
        suspects = set(figures[dimension].unique()) - {*real.values(), ""}
        by_name, (by_sum, with_remainder, possible) = _totals(yearly, figures, dimension, suspects, closed, sheets)
        if not closed and any(sheet.settings.trust_figures for sheet in sheets):  # arithmetic is a guess
            found = {name: [] for name in by_sum if not OF_WHICH.match(name)} | dict(with_remainder)
            by_sum, with_remainder = [name for name in by_sum if name not in found], {}
            possible = {name: parts for name, parts in {**possible, **found}.items() if name not in by_name}
        sheets[0].alerts.extend(_total_alert(yearly, dimension, *pair, sheets[0]) for pair in possible.items())
        for total, parts in with_remainder.items():
            figures = _with_remainder(yearly, figures, total, parts, sheets[0])
        suspects, by_name = suspects - set(with_remainder), [name for name in by_name if name not in with_remainder]
        wrong = (suspects - {*by_name, *by_sum} if closed else set()) | ({""} & set(figures[dimension].unique()))
        for row in figures[figures[dimension].isin(wrong)].drop_duplicates(dimension).to_dict("records"):
            if row[dimension] or (dimension in yearly.needed and dimension != "channel"):
                problems.add(
                    _name_error(yearly, dimension, row[dimension], sheets[row["sheet"]], row["line"]), dimension
                )
        totals = figures[figures[dimension].isin([*by_name, *by_sum])]
        for number in totals["sheet"].unique():
            names = totals.loc[totals["sheet"] == number, dimension].unique()
            sheets[number].notes.append(f"{dimension} {quoted(names)} is a total")
        if by_sum and not closed:
            message = (
                f"{yearly.table}: {dimension} {quoted(by_sum)} is the sum or a part of others, so it is left out. "
                f"If it is neither, list the true totals with totals = [...] {sheets[0].section}."
            )
            sheets[0].alerts.append(Alert.caution("file_total_found", yearly.table, message))
        figures = figures[~figures[dimension].isin(by_sum)] if by_sum else figures
        may_be_total = not closed and (dimension == "region" or not yearly.own)
        if may_be_total and (twins := _equal_pair(yearly, figures, dimension, by_name)):
            message = (
                f"{yearly.table}: {dimension} {quoted(twins)} have the same figures, and both are counted. "
                f"If one is the total, list it with totals = [...] {sheets[0].section}."
            )
            sheets[0].alerts.append(Alert.serious("file_twin_figures", yearly.table, message))
        figures, lost = _without_totals(yearly, figures, dimension, by_name, sheets, problems)
        unmatched.append(lost.assign(dimension=dimension))
    if yearly.table == "tire_sales":
        figures = _without_sums(yearly, figures, sheets, problems)
    return figures, pd.concat(unmatched)


def _named_without_totals(
    yearly: Spec, figures: pd.DataFrame, dimension: str, sheets: Sequence[Sheet], problems: Problems
) -> pd.DataFrame:
    texts = figures[dimension]
    if dimension == "scope":
        default = yearly.scope or "market"
        names = by_text(texts, lambda text: yearly.name("scope", text or default) or "")
        figures = figures.assign(scope_stated=(texts != "") | bool(yearly.scope))
        if texts.any() and not names[texts != ""].any():
            message = (
                f"{sheets[0].grid.name}: the column scope says neither market nor own, so it is ignored. "
                f"If it tells them apart, translate it with values.scope {sheets[0].section}."
            )
            sheets[0].alerts.append(Alert.caution("file_column_ignored", sheets[0].grid.name, message))
            return figures.assign(scope=default, scope_stated=bool(yearly.scope))
    else:
        names = texts.map(_spellings(texts))
    for row in figures[names == ""].drop_duplicates(dimension).to_dict("records"):
        problems.add(_name_error(yearly, dimension, row[dimension], sheets[row["sheet"]], row["line"]), dimension)
    return figures.assign(**{dimension: names})


def _loose_key(text: str) -> str:
    return word_key(text) + re.sub(r"[^<>≤≥+]", "", text) or text


def _spellings(texts: pd.Series, key: Callable[[str], str] = _loose_key) -> dict[str, str]:
    """Map each text to its commonest spelling, ignoring case, accents, punctuation and footnote marks."""
    bare = {text: NOTE_MARKS.sub("", text) for text in texts.unique()}
    common = Names(by_text(texts, bare.get).tolist(), key=key)
    return {text: common.find(name) or name for text, name in bare.items()}


def _other_keys(yearly: Spec, *dimensions: str) -> list[str]:
    return [*PERIOD, *(name for name in yearly.dimensions if name not in dimensions), "measure"]


def _totals(
    yearly: Spec, figures: pd.DataFrame, dimension: str, suspects: set[str], closed: bool, sheets: Sequence[Sheet]
) -> tuple[list[str], Nesting]:
    """Return the names that are totals by the settings or by their wording, and those found by arithmetic."""
    stated = [sheet.settings.totals for sheet in sheets if sheet.settings.totals is not None]
    if stated:
        every = {"all"} & suspects if closed else set()
        listed = {name for name in suspects if any(patterns and picks(patterns, name) for patterns in stated)}
        return sorted(every | listed), Nesting([])
    names = [name for name in figures[dimension].unique() if name]
    worded = [name for name in names if says_total(name) and (len(names) > 1 or closed)]
    small = [] if closed else _no_totals(yearly, figures, dimension, worded, sheets[0])
    worded = [name for name in worded if name not in small]
    by_name, within = [name for name in worded if name in suspects], [name for name in suspects if OF_WHICH.match(name)]
    rest = [name for name in names if name not in (*by_name, *within)]
    suspects = {*suspects, *worded} & set(rest)  # vehicle_classes may have a row for the total too
    if yearly.own and not closed:
        return _own_totals(figures, dimension, suspects, by_name, within)
    if len(rest) < 2 or not suspects or yearly.measures[0] in LEVELS:
        return by_name, Nesting(within)
    others = _other_keys(yearly, dimension)
    table = figures.dropna(subset="value").drop_duplicates([*others, dimension])
    table = table.pivot(index=others, columns=dimension, values="value").reindex(columns=[*rest, *by_name])
    named_total = table[by_name].max(axis=1)
    if dimension != "region":
        return by_name, Nesting(within + sums_of_others(table[rest], named_total, suspects, closed))
    by_sum, with_remainder, possible = nested_totals(table[rest], named_total, suspects, closed)
    if len(by_name) == 1 and not closed:
        leaves = [name for name in rest if name not in by_sum and not any(name in p for p in with_remainder.values())]
        parts = table[leaves].sum(axis=1, min_count=1)
        if holds_a_remainder(named_total, parts) and (named_total > (1 + CLOSE) * parts).any():
            with_remainder = {**with_remainder, by_name[0]: [name for name in rest if name not in by_sum]}
        elif (named_total < (1 - CLOSE) * parts)[named_total > 0].mean() > 0.5:
            message = (
                f"{yearly.table}: region '{by_name[0]}' is left out as a total, though the others add up to more. If "
                f"it is none, set totals = [] {sheets[0].section}. If they hold subtotals, list all totals there."
            )
            sheets[0].alerts.append(Alert.caution("file_total_found", yearly.table, message))
    return by_name, Nesting(within + by_sum, with_remainder, possible)


def _own_totals(
    figures: pd.DataFrame, dimension: str, suspects: set[str], worded: list[str], within: list[str]
) -> tuple[list[str], Nesting]:
    """Return the totals among the open names of own sales, as ``_totals`` does. 'Total Haulage' may be a customer."""
    table = figures.groupby([*PERIOD[:3], dimension])["value"].sum().unstack()
    table = table.drop(columns=["", *within], errors="ignore")
    if dimension in DETAILS:
        plain = [name for name in worded if word_key(name) in TOTALS]
        rest = table.drop(columns=plain)
        worded = plain + sums_of_others(rest, table[plain].max(axis=1), set(worded) - set(plain), closed=True)
    named_total, table = table[worded].max(axis=1), table.drop(columns=worded)
    return worded, Nesting(within + sums_in_own_sales(table, named_total, suspects, dimension == "region"))


def _no_totals(yearly: Spec, figures: pd.DataFrame, dimension: str, worded: list[str], sheet: Sheet) -> list[str]:
    """Return those of the names like 'National' whose figures are below another name's, and so are no total."""
    plain = [name for name in worded if word_key(unmarked(name)) in TOTALS]
    if not plain or yearly.measures[0] in LEVELS:
        return []
    others, names = [figures[name] for name in _other_keys(yearly, dimension) if name != "day"], figures[dimension]
    largest = figures["value"].mask(names.isin([*worded, ""])).groupby(others).transform("max")
    below = (figures["value"] < (1 - CLOSE) * largest)[figures["value"].notna() & (largest > 0)]
    small = [name for name in plain if below[names == name].mean() > 0.5]
    if small:
        message = (
            f"{yearly.table}: {dimension} {quoted(small)} is named like a total, but is smaller than another "
            f"{dimension}, so it is counted beside them. Set totals = [] {sheet.section} to confirm, or list it there."
        )
        sheet.alerts.append(Alert.caution("file_total_doubted", yearly.table, message))
    return small


def _total_alert(yearly: Spec, dimension: str, total: str, parts: list[str], sheet: Sheet) -> Alert:
    message = (
        f"{yearly.table}: {dimension} '{total}' is like the sum of {quoted(parts) or 'others'}, and all are counted. "
        f"If it is their total, list it with totals = [...] {sheet.section}. If not, set totals = [] there."
    )
    return Alert.serious("file_total_doubted", yearly.table, message)


def _with_remainder(yearly: Spec, figures: pd.DataFrame, total: str, parts: list[str], sheet: Sheet) -> pd.DataFrame:
    """Replace a region that totals ``parts`` and a few more by its remainder in registrations, or else drop it."""
    regions, others = figures["region"], _other_keys(yearly, "region")
    within = regions.isin([*parts, *(f"{part} (rest)" for part in parts)]) & ~figures.duplicated([*others, "region"])
    summed = figures["value"].where(within).groupby([figures[name] for name in others]).transform("sum")
    rest, kept = (figures["value"] - summed).clip(lower=0), yearly.table == "registrations"
    fate = f"The rest is kept as the region '{total} (rest)'" if kept else "It is left out"
    message = (
        f"{yearly.table}: region '{total}' is the total of {quoted(parts)}, and of a few more. {fate}. "
        f"If it is no total, list the true ones with totals = [...] {sheet.section}."
    )
    sheet.alerts.append(Alert.caution("file_total_found", yearly.table, message))
    whole = regions == total
    if not kept:
        return figures[~whole]
    return figures.assign(region=regions.mask(whole, f"{total} (rest)"), value=figures["value"].mask(whole, rest))


def _equal_pair(yearly: Spec, figures: pd.DataFrame, dimension: str, totals: list[str]) -> list[str]:
    """Return the dimension's two names if it has only two and their figures are equal, as a total's may be. Else []."""
    names = [name for name in figures[dimension].unique() if name and name not in totals]
    if len(names) != 2 or (figures := figures[figures[dimension].isin(names)])["value"].nunique() < FEWEST_SUMS:
        return []
    alike = figures.groupby(_other_keys(yearly, dimension))["value"].agg(["count", "nunique"]).query("count > 0")
    return list(figures[dimension].unique()) if ((alike["count"] > 1) & (alike["nunique"] == 1)).all() else []


def _without_totals(
    yearly: Spec,
    figures: pd.DataFrame,
    dimension: str,
    totals: list[str],
    sheets: Sequence[Sheet],
    problems: Problems,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the figures without the totals that repeat their parts, and the dropped totals that exceed their parts.

    Registrations keep a total only if it is over the regions, for a class that has no rows by region.
    """
    names = figures[dimension]
    whole = names.isin([*totals, ""] if dimension == "region" else totals)
    if not whole.any():
        return figures, figures[:0]
    blanked = figures.assign(**{dimension: names.mask(whole, "")})
    parts = figures["value"].mask(whole).groupby([figures[name] for name in _other_keys(yearly, dimension)])
    parts = parts.transform("sum").where(parts.transform("count") > 0)
    if yearly.table != "registrations":
        summed = figures.groupby(_other_keys(yearly))["value"].transform("sum")  # a total may come in several lines too
        repeats = names.isin(totals) & (summed <= parts) & (yearly.measures[0] not in LEVELS)
        return blanked[~repeats], figures[:0]
    if dimension == "region":
        whole &= (~whole).groupby(figures["vehicle_class"]).transform("any")
    short = whole & (figures["value"] > 0) & ~((figures["value"] - parts).abs() <= CLOSE * figures["value"])
    for row in figures[short & (names == "")].head(50).to_dict("records"):
        problems.add(_name_error(yearly, dimension, "", sheets[row["sheet"]], row["line"]), dimension)
    lost = short & (parts.isna() | ((figures["value"] > parts) & (dimension == "region")))
    return blanked[~whole], figures[lost]


def _without_sums(yearly: Spec, figures: pd.DataFrame, sheets: Sequence[Sheet], problems: Problems) -> pd.DataFrame:
    """Drop the sales rows with empty names that are totals of more detailed rows. One too small is a problem."""
    blank = figures[list(yearly.dimensions)] == ""
    for pattern in sorted(blank.drop_duplicates().itertuples(index=False, name=None), key=sum)[1:]:
        missing = [name for name, empty in zip(yearly.dimensions, pattern, strict=True) if empty]
        alike = (blank == list(pattern)).all(axis=1)[figures.index]
        finer = figures["value"].where((blank.sum(axis=1) < len(missing))[figures.index])
        finer = finer.mask(figures.duplicated([*_other_keys(yearly), "value"]))
        parts = finer.groupby([figures[name] for name in _other_keys(yearly, *missing)]).transform("sum")
        for row in figures[alike & (parts > 0) & (figures["value"] < (1 - CLOSE) * parts)].head(50).to_dict("records"):
            place = sheets[row["sheet"]].grid.at(row["line"])
            problems.add(f"{place}: a name is empty, and the row is too small for a total. Fill it in.", "empty")
        figures = figures[~(alike & (parts > 0) & (figures["value"] <= (1 + CLOSE) * parts))]
    return figures


def _name_error(yearly: Spec, dimension: str, name: str, sheet: Sheet, line: int) -> str:
    if not name:
        return f"{sheet.grid.at(line)}: {dimension} is empty. Fill it in."
    if dimension == "vehicle_id" and not yearly.of_one_fleet:
        return (
            f"{sheet.grid.at(line)}: vehicle_id is '{name}', but this run is of a market, which lists no vehicles. "
            "Give the index by vehicle_class or region, or give the table vehicles in place of registrations."
        )
    known = set(KEYWORDS[dimension].values()) if dimension in KEYWORDS else yearly.known[dimension].all
    is_depot = dimension == "region" and yearly.known.get("vehicle_id", Names()).all
    table = "vehicles" if is_depot else DEFINING_TABLES.get(dimension)
    home = f"is not in {table}" if table else "is unknown"
    return (
        f"{sheet.grid.at(line)}: {dimension} '{name}' {home}. {suggestion(name, sorted(known))} Correct it, or "
        f'{sheet.section} rename it with values.{dimension} or leave its rows out with rows.{dimension} = "!{name}".'
    )
