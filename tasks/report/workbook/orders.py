"""The sheets Orders and Workshop, with which one fleet's workbook opens. They have the tables of the page's opening."""

from dataclasses import replace

from xlsxwriter import Workbook

from ..run_tables import RunTables
from ..sections.alerts import messages
from ..sections.answer import headline
from ..sections.makes import make_table, ranked, verdict
from ..sections.orders import month_tables, split_tables
from ..sections.purchases import first_orders, order_sentences
from ..sections.retreading import retreading_pays
from ..sections.shop import shop_lists, shop_sentence
from ..sections.this_year import by_depot
from ..sections.update import TITLE, since_previous
from .cells import SUBTITLE, SheetWriter
from .summary import SERIOUS


def write_orders(book: Workbook, run: RunTables) -> None:
    sheet = SheetWriter(book, "Orders", "Tires to order", widths=[24, *[17] * 8])
    sheet.add_paragraph(headline(run), {})
    for message in messages(run, "serious"):
        sheet.add_paragraph(message, SERIOUS)
    ordered = [] if run.own else order_sentences(run)
    for text in [*ordered, *retreading_pays(run)]:
        sheet.add_paragraph(text, {})
    sentences, details = since_previous(run)
    for text in [TITLE] * bool(sentences) + sentences:
        sheet.add_paragraph(text, SUBTITLE if text == TITLE else {})
    if ordered:
        sheet.add_table(replace(first_orders(run, None), title="To order now"))
    by_month = [table for depot in (None, *run.depots) for table in month_tables(run, depot)]
    for table in [*split_tables(run), *by_month, *by_depot(run), *details]:
        sheet.add_table(table)
    for part in ranked(run.tables["factor_effects"]):
        sheet.add_table(make_table(*part))
        sheet.add_paragraph(verdict(*part), {})


def write_workshop(book: Workbook, run: RunTables) -> None:
    sheet = SheetWriter(book, "Workshop", "Vehicles due in the workshop", widths=[30, 12, 30, 8, *[20] * 4])
    sheet.add_paragraph(shop_sentence(run), {})
    for depot, tables in shop_lists(run).items():
        for table in tables:
            sheet.add_table(replace(table, title=f"{depot}: {table.title}" if depot else table.title))
