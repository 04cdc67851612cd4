"""What to order now, and where stock runs out or lasts over a year."""

import pandas as pd

from ...common.words import counted, listed
from ...forecast.supply.stores import STORE, describe
from .. import wording
from ..blocks import COUNT, DAY, Block, Column, Fold, Table
from ..run_tables import RunTables, select

SHOWN, MOST = 10, 200  # stores in sight, and on the page
NAMED = 3  # stores in a sentence


def purchases(run: RunTables) -> list[Block]:
    if not (sentences := order_sentences(run)):
        return []
    stores = _stores(run)
    rest = [Fold(f"The other {counted(len(stores) - SHOWN, 'store')}", [_table(run, stores[SHOWN:MOST], "")])]
    note = "The workbook's sheet Purchases has every store and the later orders."
    return [*sentences, _table(run, stores[:SHOWN], note, "purchases"), *rest * (len(stores) > SHOWN)]


def first_orders(run: RunTables, most: int | None = SHOWN) -> Table:
    """Tabulate the first order of the stores that need the most attention."""
    return _table(run, _stores(run)[:most], "")


def order_sentences(run: RunTables) -> list[str]:
    """Return sentences on the first orders, on stock that runs out, and on stock that lasts over a year."""
    if (orders := _decided(run, "purchases")).empty:
        return []
    due = orders[orders["tires"] > 0]
    text = f"Order nothing on {wording.date(orders['order_on'].min())}"
    if len(due):
        first = select(due, order_on=due["order_on"].min())
        tires = first.groupby("product")["tires"].sum()
        what = listed(counted(n, wording.PRODUCTS[str(key)].lower()[:-1]) for key, n in tires.items())
        what += f", for about {wording.about(first['amount'].sum())}" * bool(_is_cost(run) and first["amount"].all())
        day = wording.date(due["order_on"].min())
        is_now = due["order_on"].min() == orders["order_on"].min()
        text = f"On {day}, order {what}" if is_now else f"{text}. The first order is {what}, on {day}"
    sentences, cover = [f"{text}."], _decided(run, "stock_cover")
    if _is_assumed(run):
        return sentences
    if len(out := cover[cover["runs_out"].notna()].sort_values("short", ascending=False, kind="stable")):
        cases = (
            f"{name} on {wording.date(day)} ({wording.count(max(short, 1))} short)"
            for name, day, short in zip(describe(out), out["runs_out"], out["short"], strict=True)
        )
        sentences.append(f"Stock runs out before an order can arrive: {listed(cases, NAMED)}.")
    cover = cover.assign(excess=cover["in_store"] + cover["on_order"] - cover["demand"])
    if len(over := cover[cover["excess"] >= 1].sort_values("excess", ascending=False, kind="stable")):
        cases = (
            f"{name} ({'no demand' if pd.isna(months) else counted(round(months), 'month')})"
            for name, months in zip(describe(over), over["months_of_cover"], strict=True)
        )
        sentences.append(f"Stock and open orders last over a year: {listed(cases, NAMED)}.")
    return sentences


def _decided(run: RunTables, name: str) -> pd.DataFrame:
    return select(run.tables[name], scenario=(run.own or run).decided)


def _is_assumed(run: RunTables) -> bool:
    """Return whether the orders were planned without the table stock."""
    return "stock_assumed" in set(run.tables["alerts"].get("code", ()))


def _is_cost(run: RunTables) -> bool:
    """Return whether the amounts of purchases are costs. A company's are at its sales prices."""
    return run.own is None and bool(_decided(run, "purchases")["amount"].notna().all())


def _stores(run: RunTables) -> pd.DataFrame:
    """Return each store with its first two orders: those that run out first, and then the largest orders."""
    orders = _decided(run, "purchases")
    first, *later = sorted(orders["order_on"].unique())
    then = select(orders, order_on=later[0]) if later else orders[:0]
    rows = select(orders, order_on=first).merge(then[[*STORE, "tires"]], "left", STORE, suffixes=("", "_next"))
    rows = rows.merge(_decided(run, "stock_cover")[[*STORE, "runs_out", "short"]], "left", STORE)
    return rows.sort_values(["short", "tires"], ascending=False, kind="stable")


def _table(run: RunTables, stores: pd.DataFrame, note: str, id: str = "") -> Table:
    notes = ["" if pd.isna(day) else f"runs out {day.day} {day:%b}" for day in stores["runs_out"]]
    columns = [
        Column("Tire", describe(stores), notes=notes),
        Column("Assumed in store" if _is_assumed(run) else "In store", stores["in_store"], COUNT),
        Column("On order", stores["on_order"] if stores["on_order"].any() else [], COUNT),
        Column("Order now", stores["tires"], COUNT),
        Column("Arrives", stores["arrives"].where(stores["tires"] > 0), DAY),
        Column("Next month", stores["tires_next"], COUNT, minor=True),
    ]
    return Table("", columns, note, id=id)
