"""Alerts about the forecast of the company's own sales."""

from collections.abc import Iterator

from mrpmodel.sales.share import STOPPED_AFTER, has_stopped

from ..common.alerts import Alert
from ..estimate.axes import some
from ..estimate.parameters import OWN
from .forecast import Baseline


def own_alerts(baseline: Baseline) -> Iterator[Alert]:
    axes, own = baseline.estimate.axes, baseline.shares
    if own is None:
        for name, scenario in baseline.inputs.settings.scenarios.items():
            if scenario.own_share != 1:
                message = (
                    f"Scenario {name} sets own_share, but there are no sales of your own for it to move. Give them in "
                    'tire_sales, with scope "own".'
                )
                yield Alert.caution("scenario_without_own_sales", name, message)
        return
    above, stopped = [], []
    for series in own.sales:
        months, name = series.months[-12:], axes.describe(series.cells)
        sold, market = ((tires @ series.cells).ravel()[months].sum() for tires in (own.known, own.market))
        if has_stopped(series, own.sales):
            stopped.append(f"{name} in {axes.years[months[-1] // 12]}")
        elif sold > 1.02 * market + 1:
            above.append(f"{name} ({sold:,.0f} against {market:,.0f})")
    if above:
        message = (
            f"Your latest sales are more than the whole market for {some(above)}. A share cannot pass 100%, so your "
            "forecast is held down to the market's. Check that registrations covers all the vehicles that you sell "
            "to, and give the market's sales or tire lives if you know them."
        )
        yield Alert.serious("own_sales_above_market", "tire_sales", message)
    if stopped:
        message = (
            f"Your sales end {STOPPED_AFTER} months or more before your latest ones for {some(stopped)}, so none are "
            "forecast. If you still sell them, add the later rows to tire_sales."
        )
        yield Alert.caution("own_sales_stopped", "tire_sales", message)
    if (latest := (baseline.forecasts[OWN].first_open - 1).year) < axes.first_year - 2:
        message = f"Your latest sales are from {latest}, so nothing checks your share since. Add the later ones."
        yield Alert.caution("own_sales_old", "tire_sales", message)
    if own.is_anchored.any():
        names = some([axes.describe(series.cells) for series in own.sales if series.cells @ own.is_anchored])
        message = (
            f"There are no market sales of {names}, so your share is of the modelled market. An error in that market's "
            "size changes the share, and hardly your forecast."
        )
        yield Alert.note("own_share_of_model", "tire_sales", message)
