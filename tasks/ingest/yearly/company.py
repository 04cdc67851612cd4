"""A company's sales as the start of a run: read with no vehicles, and the names that they add to those known."""

from collections.abc import Mapping

from ...common.alerts import Alert
from ...common.errors import InputError
from ...settings import Settings
from ..account import RowCounts
from ..finder import TableFinder
from ..names import Names
from .dated import SALES
from .sales_columns import SLICES
from .table import YearlyTable, read_yearly


def read_sales_alone(
    finder: TableFinder, settings: Settings, groups: Names
) -> tuple[YearlyTable, list[RowCounts], list[Alert]]:
    """Read tire_sales for a run with no vehicles, in which rows with no scope are the company's own."""
    known = {"tire_group": groups} if groups.all else {}
    spec = SALES._replace(known=known, scope=settings.sales.scope or "own", by=settings.sales.by)
    sheets = finder.sheets("tire_sales", spec.form)
    table, accounts = read_yearly(spec, sheets, settings.forecast.first_year)
    if not table.has_own_sales:
        raise InputError(
            "tire_sales has no sales of your own, and there are no vehicles to forecast a market from. Give your "
            'sales, with the scope "own", or add the tables registrations and vehicle_classes.'
        )
    unstated = [sheet.grid.name for sheet in sheets if not sheet.has("scope") and not settings.sales.scope]
    message = (
        "There are no registrations or vehicles, so the rows of {} are taken as your company's own sales. "
        'Set scope = "own" under [sales] in tirecast.toml to confirm.'
    )
    return table, accounts, [Alert.note("sales_default_used", name, message.format(name)) for name in unstated[:1]]


def with_sold_names(known: Mapping[str, Names], sales: YearlyTable) -> dict[str, Names]:
    """Return the known names with the regions, tire groups, items and customers of the sales added."""
    found = dict(known)
    for name in SLICES if sales.figures.files else ():
        sold = [text for text in sales.figures.names[name].unique() if text]
        found[name] = Names([*known.get(name, Names()).all * 2, *sold])  # twice, so that the known spelling stays
    return found


def first_year_after(sales: YearlyTable) -> int:
    """Return the year of the month after the last of the company's sales."""
    own = sales.periods[sales.periods["scope"] == "own"]
    return int((12 * own["year"] + own["month"] - 1 + own["months"]).max()) // 12
