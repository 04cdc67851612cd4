"""The tables that every run has, even when they are empty."""

from typing import NamedTuple

from .columns import COLUMNS, Column


class Schema(NamedTuple):
    """A table's columns in order, with their DuckDB types and comments."""

    types: dict[str, str]
    comments: dict[str, str]  # the table's own comment has the key ''
    required: tuple[str, ...] = ()  # the columns that are never null
    key: tuple[str, ...] = ()  # no two rows of a run agree in all of these, and nulls count as equal


def _table(description: str, columns: str, key: str = "", **own: str | Column) -> Schema:
    """Build a schema from names with spaces between them, and put run_id first.

    In ``columns``, ``?`` ends a name that may be null, and ``|`` ends the key, unless ``key`` is given.
    ``own`` has this table's description of a column, or also its type, where that differs from ``COLUMNS``.
    """
    if "|" in columns:
        key = columns.partition("|")[0].replace("?", "")
    marked = ["run_id", *columns.replace("|", "").split()]
    fields = {name.rstrip("?"): COLUMNS[name.rstrip("?")] for name in marked}
    for name, field in own.items():
        fields[name] = Column(fields[name].type, field) if isinstance(field, str) else field
    comment = f"{description}. One row per {', '.join(key.split())}" if key else description
    return Schema(
        {name: field.type for name, field in fields.items()},
        {"": comment} | {name: field.description for name, field in fields.items()},
        tuple(name for name in marked if not name.endswith("?")),
        tuple(key.split()),
    )


_PERCENTILES = "p05? p10? p90? p95?"
_MONTHLY = "scenario month region tire_group product channel | tires is_actual last_year?"
_BACKTEST = "origin year product channel method forecast actual p05? p95? scope?"
_BACKTEST_KEY = "scope origin year product channel method"
_TWO_SCOPES = "market or own. Null in older runs, which have the market only"

TABLES = {
    "forecast": _table(
        "Every scope at the finest grain, past months too. Within one scope and scenario a plain sum is right",
        "scope scenario month region tire_group item customer product channel | tires amount? is_actual",
    ),
    "ranges": _table(
        "Sums of forecast over 1, 3 and 12 months, with percentiles: never add rows up",
        "scope scenario period months region? tire_group? item? customer? product channel? | "
        f"tires {_PERCENTILES} amount? amount_p05? amount_p95?",
    ),
    "budget": _table(
        "The forecast of the run that was the budget when this one was published, from January of its first year",
        "scope month region tire_group item customer product channel | tires amount? is_actual budget_run_id scenario",
        scenario="plan if the budget's run had one, else baseline",
        is_actual="Whether the budget's run already knew these sales",
    ),
    "next_12_months": _table(
        "The totals of the 12 months after the data, with percentiles. A null channel is both: never add rows up",
        f"scope scenario product channel? | period tires {_PERCENTILES} amount? amount_p05? amount_p95?",
    ),
    "demand": _table(
        "Tires fitted in the whole market or fleet",
        "scenario year region tire_group vehicle_class axle product channel | tires model_tires",
    ),
    "demand_totals": _table("Total demand", f"scenario year product channel | tires {_PERCENTILES}"),
    "demand_by_product": _table("Demand in both channels", f"scenario year product | tires {_PERCENTILES}"),
    "demand_by_region": _table("Demand by region", f"scenario year region product channel | tires {_PERCENTILES}"),
    "demand_by_tire_group": _table(
        "Demand by tire group", f"scenario year tire_group product channel | tires {_PERCENTILES}"
    ),
    "demand_monthly": _table("Demand by month. Whole years add up to demand", _MONTHLY),
    "own_demand": _table(
        "The company's sales", f"scenario year region tire_group product channel | tires share? {_PERCENTILES}"
    ),
    "own_totals": _table("The company's total sales", f"scenario year product channel | tires share? {_PERCENTILES}"),
    "own_by_product": _table(
        "The company's sales in both channels", f"scenario year product | tires share? {_PERCENTILES}"
    ),
    "own_monthly": _table("The company's sales by month. Whole years add up to own_demand", _MONTHLY),
    "this_year": _table(
        "The baseline in a partly known year",
        "year product channel months_known sold expected_rest last_year_so_far? last_year? change? scope",
        key="scope product channel",
        change="Of the whole year, from last_year. 0.02 is 2% more",
    ),
    "bridge": _table(
        "The baseline's change by cause. The causes add up to it",
        "year product channel cause | tires base_year",
        tires="Change since base_year",
    ),
    "own_bridge": _table(
        "The change in the company's baseline by cause. The causes add up to it",
        "year product channel cause | tires base_year",
        tires="Change since base_year",
        cause="one_offs, ended, launches, steps, market, drivers, price_rises (buying ahead of them) or sales_level",
    ),
    "amount_bridge": _table(
        "The change in revenue or spend by cause. The causes add up to it",
        "scope scenario year product cause | amount base_year",
        amount="Change since base_year",
        cause="volume, mix or price",
    ),
    "exceptions": _table(  # no key: a slice may have several events
        "Each event that the forecast of sales allows for, the largest first. From event to replaces it is a row of "
        "sales_events",
        "source finding event from_month to_month? region? tire_group? item? customer? product? channel? replaces? "
        "tires message",
        source="stated in sales_events, or found in the sales",
        from_month="Its first month",
        to_month="Its last month, or for a launch the one in which it is at its level",
        tires="The tires that it added, or took if negative. For a lasting event, those of 12 months",
        message="What happened, and what the forecast makes of it",
    ),
    "driver_effects": _table(
        "How demand moves with each driver. The percentiles are of the elasticity",
        "driver product channel elasticity p05 p95 source scope?",
        key="scope driver product channel",
        scope="market, own or fleet. Null in older runs, which have no rows for own",
    ),
    "sensitivity": _table(
        "Demand in both channels when one parameter alone moves",
        "parameter factor year product | tires change?",
    ),
    "overrides": _table(  # no key: several factors may apply to one slice
        "Each override and its effect",
        "scope year month? months? region? tire_group? product? channel? tires? factor? reason made_on? "
        "tires_before tires_after is_lapsed change? from_month? to_month? item? customer?",
        month=Column("INTEGER", "The first, 1 to 12. Null, as is months, for a whole year or with from_month"),
        tires="Stated total, known months included. Null if a factor or a change is stated",
        factor="Stated multiplier of the months not known",
        reason="The planner's words",
        change="Stated tires added to the months not known",
    ),
    "spend": _table(
        "The cost of replacement tires. Only groups with costs are here, and original tires come with the vehicle",
        "scenario year tire_group item | spend",
        item="new, retread or disposal",
    ),
    "fleet": _table(
        "The vehicles behind demand",
        "scenario year region vehicle_class | new_registrations in_use source observed_in_use? unadjusted_in_use",
        source="Of new_registrations: observed, planned, derived from in_use, interpolated or projected",
    ),
    "vehicle_lives": _table(
        "Each class's Weibull life, with the source of its mean",
        "vehicle_class | mean_life_years life_shape source shape_source",
    ),
    "casings": _table(
        "Where the casings went, and where they are",
        "scenario year region tire_group | "
        "sent rejected waiting disposed left_with_vehicles came_with_vehicles in_plant on_road retreads_bought?",
    ),
    "orders": _table(
        "One fleet's needs for 24 months. The first month includes any fits already recorded in it",
        "scenario month tire_group region | new retread casings_sent spend?",
    ),
    "purchases": _table(
        "What to order, once a month, for a company or one fleet. It needs stock or supply",
        "scenario order_on arrives region tire_group item product | "
        "tires safety_stock p_short amount? demand in_store on_order",
        tires="Whole tires to order on that day. 0 is no order",
        amount="At the prices of that month. A company's are its sales prices",
        demand="Tires expected to leave the store until the next order's day",
        in_store="Expected at the start of that day, before its deliveries. Below 0, demand is waiting",
        on_order="Open orders, before this one",
    ),
    "stock_cover": _table(
        "How long each store's stock lasts, and the terms of its purchases",
        "scenario region tire_group item product | in_store on_order demand months_of_cover? runs_out? short "
        "first_delivery lead_days service_level pack min_order",
        demand="Tires expected to leave the store in the next 12 months",
    ),
    "plant": _table(
        "A company's retread plant. It needs [plant], or casings in stock",
        "scenario month region tire_group | "
        "casings_in rejected retreads demand short_of_casings short_of_capacity casings_left collected?",
        rejected="Casings rejected in the month, after their time in the plant",
        retreads=Column(
            "DOUBLE",
            "Retreads that can be made within the capacity. They are from the month's accepted casings, and from "
            "those left over as far as demand needs them",
        ),
        demand="The forecast of retread sales",
    ),
    "due": _table(
        "One fleet's tires on a wheel at the follow-up's end",
        "tire_id | vehicle_id? axle? tire_group retreads p_off_90_days expected_off p_retread tread_mm? "
        "vehicle_leaves? region? wheel? last_inspection? p_off_30_days?",
        region="Its vehicle's depot",
    ),
    "retread_savings": _table(
        "What one fleet saves by retreads in the first 12 months of orders, against new tires on the same axle",
        "tire_group axle | retread new_price? retread_price? new_life? retread_life? unit saving?",
        unit="Of the lives: years or km",
    ),
    "factor_effects": _table(
        "Life and cost by make or another factor. The percentiles are of life_ratio",
        "tire_group factor level | life_ratio p05 p95 n_ended n_censored share_bought p_retread price? casing_km? "
        "cost_per_km? cost_per_year? same_life_as? same_cost_as?",
        factor=Column("VARCHAR", "From follow_up.factors"),
        n_ended=COLUMNS["n_ended"]._replace(type="INTEGER"),
        n_censored=COLUMNS["n_censored"]._replace(type="INTEGER"),
        p_retread="Chance that a new tire is ever retreaded",
    ),
    "initial_vector": _table(
        "The axles' shares of wheel positions",
        "tire_group year state | probability",
        probability="Share at the year's end, in the baseline",
    ),
    "transitions": _table(
        "Where a tire goes next. At max_retreads, source is that of the limit",
        "tire_group retreads from_state to_state | probability n source mean_sojourn? unit",
    ),
    "sojourns": _table(
        "How long a tire stays, over all destinations",
        "tire_group retreads state | family mean sd unit n_ended n_censored source note?",
    ),
    "survival_curves": _table(  # no key: a curve that steps at age 0 has two points there
        "The follow-up beside the model", "tire_group retreads state curve unit age observed fitted at_risk"
    ),
    "occupancy": _table("Where a tire is at each age", "tire_group age_years state | probability"),
    "lifetime": _table(
        "The life of a casing that completes that many retreads",
        "tire_group start_state retreads | mean_years? sd_years? mean_km? sd_km? probability",
        probability="Of completing at least that many",
    ),
    "policy": _table(
        "The cost of a year on the road under each limit on retreads. Only groups with stated costs are here",
        "tire_group max_retreads horizon_years? | cost_per_tire_year sd_per_tire_year? cost_per_km? best",
        horizon_years=Column("DOUBLE", "From a new tire; null is the long run"),
    ),
    "workshop": _table(
        "Long-run tire changes at the depot of [workshop]. Positions are taken to wear independently, while tires are "
        "often changed an axle at a time",
        "tire_group | positions changes_per_year new_per_year retread_per_year mean_gap_days sd_gap_days p10_gap_days "
        "p90_gap_days busy_probability mean_remaining_years p10_remaining_years p90_remaining_years "
        "mean_remaining_km? new_stock retread_stock",
    ),
    "sales": _table(
        "The market's yearly sales as given, so totals may stand beside their parts",
        "year region? tire_group? product channel | tires model_tires?",
    ),
    "sales_totals": _table(
        "The sales that the forecast used, each tire once. model_tires is for the same regions and tire groups",
        "year product channel | tires model_tires is_whole_market",
    ),
    "sales_periods": _table(
        "All known sales, each tire once", "scope period months region? tire_group? product channel | tires is_whole"
    ),
    "backtest_periods": _table(
        "Backtest forecasts against actuals, for every scope",
        "scope origin period months product channel method | forecast actual p05? p95?",
    ),
    "backtest_levels": _table(
        "The backtest of the next 12 months, scored in total and at the level that supply works at",
        "scope product level months method | n error bias",
        level="total, or region and tire_group",
        months="1 scores each month, and 12 the sum of an origin's months that are known",
        n=Column("INTEGER", "Forecasts compared"),
        error="The sum of the absolute errors, over the sum of the sales (WAPE)",
        bias="The sum of the errors, over the sum of the sales. Positive is too high",
    ),
    "backtest_forecasts": _table(
        "What Tirecast would have forecast on past days. A later run reuses those whose inputs are unchanged",
        "scope origin period months region? tire_group? product channel? method | forecast p05? p95?",
    ),
    "backtest": _table(
        "Years forecast from a year's end",
        _BACKTEST,
        _BACKTEST_KEY,
        origin=Column("INTEGER", "The last year known"),
        scope=_TWO_SCOPES,
    ),
    "backtest_monthly": _table("Whole years forecast from within a year", _BACKTEST, _BACKTEST_KEY, scope=_TWO_SCOPES),
    "backtest_summary": _table(
        "The scores of backtest",
        "product channel method horizon_years n error bias coverage? scope?",
        key="scope product channel method horizon_years",
        n=Column("INTEGER", "Forecasts compared"),
        scope=_TWO_SCOPES,
    ),
    "backtest_fits": _table(
        "One fleet's backtest of replacement fits",
        "origin month months_ahead product method forecast actual",
        key="origin month product method",
    ),
    "alerts": _table("What to know about the run, serious alerts first", "code severity subject message | effect?"),
    "input_files": _table(  # no key: the settings may name a file twice
        "Each file or sheet read",
        "table_name file sha256 how_read rows_read rows_used rows_repeated rows_rejected",
    ),
    "rejected_rows": _table(  # no key: one line may hold several records
        "Each follow-up row that could not be used", "file line reason raw"
    ),
}
