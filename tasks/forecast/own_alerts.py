"""Alerts about the forecast of the company's own sales."""

from collections.abc import Iterator

import numpy as np

from mrpmodel.panel.recognition import LASTING

from ..common.alerts import Alert
from ..common.words import listed
from ..estimate.axes import some
from ..estimate.parameters import OWN
from .forecast import Baseline
from .sales.exceptions import describe
from .sales.model import SalesModel

_STOPPED_AFTER = 24  # months
_STILL_SOLD = 0.2  # of the sales before an end: less than this may be the last of the stock


def own_alerts(baseline: Baseline) -> Iterator[Alert]:
    inputs, own = baseline.inputs, baseline.models.get(OWN)
    if own is None:
        for name, scenario in inputs.settings.scenarios.items():
            if scenario.own_share != 1:
                message = (
                    f"Scenario {name} sets own_share, but there are no sales of your own for it to move. Give them in "
                    'tire_sales, with scope "own".'
                )
                yield Alert.caution("scenario_without_own_sales", name, message)
        return
    yield from own.net_prices.alerts
    yield from _history_alerts(own, baseline.axes.first_year)
    yield from _contradictions(own)
    if own.market:
        yield from _market_alerts(own, baseline)
    given = {"activity": len(inputs.activity), "size_mix": len(inputs.size_mix), "[workshop]": inputs.settings.workshop}
    if not baseline.estimate and (unused := [name for name, value in given.items() if value]):
        message = f"{listed(unused)} needs registrations or vehicles, and does not move a forecast from sales alone."
        yield Alert.caution("input_needs_vehicles", unused[0], message)
    has_plant = inputs.settings.plant or inputs.stock["product"].eq("casing").any()
    if not (baseline.estimate or has_plant) and (len(inputs.stays) or inputs.settings.tires):
        message = (
            "Without vehicles, tire_events and [tires] tell only which casings come back. Add [plant] to tirecast.toml "
            "for that, or registrations for the market."
        )
        yield Alert.caution("input_needs_vehicles", "tire_events", message)


def _history_alerts(own: SalesModel, first_year: int) -> Iterator[Alert]:
    """Yield alerts for sales that are old, short or incomplete, and for series that stopped long ago."""
    book, panel = own.book, own.book.panel
    last, is_covered = book.months[panel.end - 1], panel.is_known.any(axis=1)
    if last.year < first_year - 2:
        message = f"Your latest sales are from {last.year}, so nothing checks your forecast since. Add the later ones."
        yield Alert.caution("own_sales_old", "tire_sales", message)
    if is_covered.sum() < 24 and not (own.market and own.market.is_actual.any()):
        message = (
            f"Your sales cover {is_covered.sum()} months, so the forecast cannot tell a season from chance, and single "
            "months may be far out. Give two years or more if you have them."
        )
        yield Alert.caution("own_sales_short", "tire_sales", message)
    is_missing = ~panel.is_known & (np.cumsum(panel.is_known, axis=0) > 0) & (own.expected[: panel.end] > 0)
    if is_missing.any():
        names = book.series.names.iloc[np.flatnonzero(is_missing.any(axis=0))][
            ["product", "channel", "tire_group"]
        ].drop_duplicates()
        months = book.months[: panel.end][np.flatnonzero(is_missing.any(axis=1))].strftime("%B %Y")
        tires = some([describe(row) for row in names.to_dict("records")])
        message = (
            f"tire_sales does not cover {some([*months])} for {tires}, so those months are estimated. If nothing was "
            "sold then, add a row with 0, or state an end in sales_events."
        )
        yield Alert.caution("own_months_missing", "tire_sales", message)
    kinds = book.structure.kinds
    is_stopped = kinds.sum(np.abs(own.sold[-_STOPPED_AFTER:]).sum(axis=0) + own.expected[panel.end :].sum(axis=0)) == 0
    if stopped := book.series.names.iloc[kinds.first[is_stopped]][["product", "channel"]].to_dict("records"):
        message = (
            f"You have sold no {some([describe(row) for row in stopped])} for {_STOPPED_AFTER} months or more, so none "
            "are forecast. If you still sell them, add the later rows to tire_sales."
        )
        yield Alert.caution("own_sales_stopped", "tire_sales", message)


def _contradictions(own: SalesModel) -> Iterator[Alert]:
    """Yield an alert for each stated end, or finished takeover, of tires that are still being sold."""
    end, recent = own.book.panel.end, max(np.abs(own.sold[-LASTING:]).sum(), 1)
    for one in own.stated:
        cells, since = (one.cells, one.first) if one.row["event"] == "end" else (one.replaced, one.last or one.first)
        sold, before = (
            own.sold[-LASTING:, cells].sum(),
            own.sold[max(one.first - LASTING, 0) : max(one.first, 0), cells].sum(),
        )
        if since <= end - LASTING and sold > max(_STILL_SOLD * before, LASTING):
            message = (
                f"{one.row['place']}: by this event those tires have ended, so none are forecast, but {sold:,.0f} were "
                f"sold in the last {LASTING} months. Move its months on, or delete it."
            )
            yield Alert.caution("sales_event_contradicted", "sales_events", message).moving(sold / recent)


def _market_alerts(own: SalesModel, baseline: Baseline) -> Iterator[Alert]:
    names, (sold, market) = own.book.series.names, own.against_market
    if own.link and own.is_above_market.any():
        parts, cells = np.unique(own.link.part[own.is_above_market], return_index=True)
        cells, labels = np.flatnonzero(own.is_above_market)[cells], own.link.sums.labels.to_frame(index=False)
        above = [
            f"{describe(labels.iloc[part].to_dict())} ({sold[cell]:,.0f} against {market[cell]:,.0f})"
            for part, cell in zip(parts, cells, strict=True)
        ]
        message = (
            f"Your latest sales are more than the whole market for {some(above)}. Your forecast follows your sales, "
            "but the market's and your share are wrong. Check that registrations covers all the vehicles that you sell "
            "to, and give the market's sales or tire lives if you know them."
        )
        yield Alert.serious("own_sales_above_market", "tire_sales", message)
    whole = baseline.forecasts[baseline.scope]
    for column in ("region", "tire_group"):
        known = set(whole.cells.unique(column))
        if (unknown := sorted(set(names[column]) - known - {"all"})) and len(known) > 1:
            message = f"The market has no {column} {some(unknown)}, so your sales there follow the rest of the market."
            yield Alert.note("own_names_not_in_market", "tire_sales", message)
    if baseline.estimate and not whole.is_actual.any():
        message = (
            "There are no market sales, so your share is of the modelled market. An error in that market's size "
            "changes the share, and hardly your forecast."
        )
        yield Alert.note("own_share_of_model", "tire_sales", message)
