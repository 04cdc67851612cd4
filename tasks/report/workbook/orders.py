"""The sheet Orders, with which one fleet's workbook opens. It has the tables of the page's opening."""

from xlsxwriter import Workbook

from ..run_tables import RunTables
from ..sections.alerts import messages
from ..sections.makes import make_table, ranked, verdict
from ..sections.orders import order_tables, orders_headline
from ..sections.shop import MOST, shop_sentence, shop_table, vehicles_due
from .cells import SheetWriter
from .summary import SERIOUS


def write_orders(book: Workbook, run: RunTables) -> None:
    sheet = SheetWriter(book, "Orders", "Tires to order", widths=[24, *[17] * 6])
    sheet.add_paragraph(orders_headline(run), {})
    for message in messages(run, "serious"):
        sheet.add_paragraph(message, SERIOUS)
    by_size, *by_month = order_tables(run)
    for table in [*[by_size] * (len(by_month) > 1), *by_month]:
        sheet.add_table(table)
    for part in ranked(run.tables["factor_effects"]):
        sheet.add_table(make_table(*part))
        sheet.add_paragraph(verdict(*part), {})
    if len(due := run.tables["due"]):
        if len(vehicles := vehicles_due(due)):
            sheet.add_table(shop_table(vehicles[:MOST]))
        sheet.add_paragraph(shop_sentence(due), {})
