"""The report in short, as sentences and tables for the terminal."""

from .blocks import Table
from .run_tables import RunTables, select
from .sections.exceptions import exceptions_sentence
from .sections.opening import opening_sentences, periods_table
from .sections.orders import month_table, next_year, split_tables
from .sections.plant import plant_sentence
from .sections.purchases import first_orders, order_sentences
from .sections.retreading import retreading_pays
from .sections.shop import shop_sentence
from .sections.trust import trust_sentences
from .sections.update import since_previous

MOST_EXCEPTIONS = 3


def brief(run: RunTables) -> list[list[str | Table]]:
    """Return the paragraphs that follow a company's or a fleet's headline: its periods, decisions and past error."""
    lead, is_fleet = run.lead, run.scope == "fleet"
    paragraphs: list[list[str | Table]] = [[*opening_sentences(lead.outlook)], [periods_table(lead.outlook)]]
    if sentences := order_sentences(run):
        paragraphs += [[*sentences], [first_orders(run)]]
    elif is_fleet:
        by_month = month_table("By month", next_year(run))
        paragraphs.append([*split_tables(run)[:1]] or [by_month])
    paragraphs.append([*plant_sentence(run)])
    if is_fleet:
        due = [shop_sentence(run)] if len(run.tables["due"]) else []
        paragraphs.append([*due, *retreading_pays(run), *since_previous(run)[0]])
    if found := exceptions_sentence(run):
        largest = select(run.tables["exceptions"], source="found")["message"][:MOST_EXCEPTIONS]
        paragraphs.append([f"{found} The report has the row that confirms each.", *(f"- {text}" for text in largest)])
    return [paragraph for paragraph in [*paragraphs, [*trust_sentences(lead)]] if paragraph]
