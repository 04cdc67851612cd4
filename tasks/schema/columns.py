"""The type and meaning of each column name of the output tables.

The whole description is the column's comment in the warehouse and in Parquet files. The reference page shows its first
sentence.
"""

from typing import NamedTuple


class Column(NamedTuple):
    type: str  # as DuckDB names it
    description: str


COLUMNS = {
    # Dimensions
    "run_id": Column("VARCHAR", "The run that made the row"),
    "scope": Column("VARCHAR", "market, own (the company's sales) or fleet (one fleet's fits)"),
    "scenario": Column("VARCHAR", "baseline, plan (with the overrides), or a name from [scenarios]"),
    "year": Column("INTEGER", "Calendar year"),
    "month": Column("DATE", "The month's first day"),
    "period": Column("DATE", "The period's first day"),
    "months": Column("INTEGER", "The period's length in months"),
    "region": Column("VARCHAR", "Region. Null is the sum over all"),
    "tire_group": Column("VARCHAR", "Size or market segment. Null is the sum over all"),
    "item": Column("VARCHAR", "Brand, pattern or article; all if sales are not split by it. Null is the sum over all"),
    "customer": Column("VARCHAR", "Customer; all if sales are not split by it. Null is the sum over all"),
    "product": Column("VARCHAR", "new or retread"),
    "channel": Column("VARCHAR", "original (on a new vehicle) or replacement"),
    "vehicle_class": Column("VARCHAR", "Vehicle class"),
    "axle": Column("VARCHAR", "steer, drive or trailer"),
    # Forecasts and sales
    "tires": Column("DOUBLE", "Tires in the period: sales where known, else the forecast"),
    "model_tires": Column("DOUBLE", "Tires before any adjustment toward sales. The balances hold for these"),
    "amount": Column("DOUBLE", "Value in money"),
    "p05": Column("DOUBLE", "5th percentile. A forecast has none for past periods or without draws"),
    "p10": Column("DOUBLE", "10th percentile. A forecast has none for past periods or without draws"),
    "p90": Column("DOUBLE", "90th percentile. A forecast has none for past periods or without draws"),
    "p95": Column("DOUBLE", "95th percentile. A forecast has none for past periods or without draws"),
    "amount_p05": Column("DOUBLE", "5th percentile of amount"),
    "amount_p95": Column("DOUBLE", "95th percentile of amount"),
    "is_actual": Column(
        "BOOLEAN",
        "Whether these are known sales. Those of a longer period, or of several regions or tire groups, are allocated"
        " in proportion to the forecast",
    ),
    "last_year": Column("DOUBLE", "Tires in the same period a year before. Null before the data begin"),
    "share": Column("DOUBLE", "Of the market's tires, from 0 to 1"),
    "months_known": Column("INTEGER", "Months with sales"),
    "sold": Column("DOUBLE", "Tires in those months"),
    "expected_rest": Column("DOUBLE", "Forecast of the other months, and of regions and tire groups without sales"),
    "last_year_so_far": Column("DOUBLE", "Last year's counterpart of sold"),
    "change": Column("DOUBLE", "Relative to the baseline. 0.02 is 2% more"),
    "cause": Column(
        "VARCHAR", "new_vehicles, fleet_size, tires_due, retread_share, growth_discount, drivers or sales_level"
    ),
    "base_year": Column("INTEGER", "The last whole year"),
    "driver": Column("VARCHAR", "The driver's name"),
    "elasticity": Column("DOUBLE", "Percent change in demand when the driver rises 1%"),
    "parameter": Column("VARCHAR", "registrations, tire_life, retread_rate, vehicle_life or activity"),
    "factor": Column("DOUBLE", "Multiplier from the first forecast year"),
    "spend": Column("DOUBLE", "At stated costs, else recent prices. Null without either"),
    "from_month": Column("DATE", "The first month, if stated in place of a year. Then year is its year"),
    "to_month": Column("DATE", "The last month. Null with a from_month means no end"),
    "made_on": Column("DATE", "Day decided"),
    "tires_before": Column("DOUBLE", "Without its scope's overrides. Slices may overlap, so these do not add up"),
    "tires_after": Column("DOUBLE", "In the scenario plan"),
    "is_lapsed": Column("BOOLEAN", "Whether its months are over, so that it changes nothing"),
    "is_whole": Column(
        "BOOLEAN", "Whether the scope's rows for this period, product and channel cover every region and tire group"
    ),
    "is_whole_market": Column("BOOLEAN", "Whether the sales cover every region and tire group that has demand"),
    # Backtests
    "origin": Column("DATE", "The last day that the forecast knew of"),
    "method": Column(
        "VARCHAR",
        "tirecast, model (not adjusted toward sales), or a benchmark: last_year, damped_trend, or year_to_date (last "
        "year times the growth so far). Only tirecast has percentiles",
    ),
    "forecast": Column("DOUBLE", "Tires forecast for the period"),
    "actual": Column("DOUBLE", "Tires sold or fitted in the period"),
    "months_ahead": Column("INTEGER", "1 for the month after the origin"),
    "horizon_years": Column("INTEGER", "Years from the origin"),
    "error": Column("DOUBLE", "Mean absolute error, as a share of sales"),
    "bias": Column("DOUBLE", "Mean error, as a share of sales. Positive is too high"),
    "coverage": Column("DOUBLE", "Share of outcomes between p05 and p95"),
    # Vehicles and casings
    "new_registrations": Column("DOUBLE", "Vehicles registered in the year"),
    "in_use": Column("DOUBLE", "Vehicles at the year's end. It follows observed_in_use where there is one"),
    "observed_in_use": Column("DOUBLE", "in_use as the input gives it"),
    "unadjusted_in_use": Column("DOUBLE", "From registrations and vehicle life alone, in the baseline"),
    "mean_life_years": Column("DOUBLE", "Mean life from registration"),
    "life_shape": Column("DOUBLE", "Weibull shape"),
    "shape_source": Column("VARCHAR", "Of the shape: stated, estimated or default"),
    "sent": Column("DOUBLE", "Sent for retreading in the year"),
    "rejected": Column("DOUBLE", "Rejected by the plant in the year"),
    "waiting": Column("DOUBLE", "Ready retreads without a position at the year's end"),
    "disposed": Column("DOUBLE", "Disposed of straight off a wheel in the year"),
    "left_with_vehicles": Column("DOUBLE", "Tires that left in the year, net of those that came on used vehicles"),
    "came_with_vehicles": Column("DOUBLE", "Tires that came on used vehicles, when more came than left"),
    "retreads_bought": Column("DOUBLE", "Retreads from a dealer's stock"),
    "in_plant": Column("DOUBLE", "Being retreaded at the year's end"),
    "on_road": Column("DOUBLE", "Wheel positions in use at the year's end"),
    # One fleet
    "new": Column("DOUBLE", "New replacement tires fitted"),
    "retread": Column("DOUBLE", "Retreads fitted"),
    "casings_sent": Column("DOUBLE", "Casings sent for retreading"),
    "tire_id": Column("VARCHAR", "The tire"),
    "vehicle_id": Column("VARCHAR", "Its vehicle"),
    "wheel": Column("VARCHAR", "Wheel position, such as 2LO"),
    "last_inspection": Column("DATE", "Last inspection or depth reading of this tread"),
    "new_price": Column("DOUBLE", "Of a new tire: as stated, or else lately paid"),
    "retread_price": Column("DOUBLE", "The same for a retread"),
    "new_life": Column("DOUBLE", "Mean tread life of a new tire. Null unless it is stated or measured"),
    "retread_life": Column("DOUBLE", "The same for a retread"),
    "saving": Column("DOUBLE", "What new tires and their disposal would cost for the same wear, less the retreads"),
    "p_off_30_days": Column("DOUBLE", "As p_off_90_days, within 30 days"),
    "p_off_90_days": Column(
        "DOUBLE", "Chance of wearing out or failing within 90 days, before any planned disposal of its vehicle"
    ),
    "expected_off": Column("DATE", "Mean day of removal, if its vehicle stays"),
    "p_retread": Column(
        "DOUBLE", "Chance of wearing out before any planned disposal of its vehicle, and being retreaded"
    ),
    "tread_mm": Column("DOUBLE", "Depth projected to the follow-up's end. Null without readings"),
    "vehicle_leaves": Column("DATE", "Its vehicle's out_of_service"),
    "level": Column("VARCHAR", "The factor's value"),
    "life_ratio": Column(
        "DOUBLE", "A new tire's life until worn, over that of the most common level on the same axle and vehicle"
    ),
    "share_bought": Column("DOUBLE", "Share of recent new tires, which the forecast carries on"),
    "price": Column("DOUBLE", "A new tire's mean price in the last year that it was fitted"),
    "casing_km": Column("DOUBLE", "Mean distance over all treads"),
    "cost_per_km": Column(
        "DOUBLE", "Expected cost of a tire, its retreads and its disposal, per kilometre. Null without distances"
    ),
    "cost_per_year": Column("DOUBLE", "The same cost for a year on a wheel"),
    "same_life_as": Column("VARCHAR", "Levels not yet distinguishable in life: the ratio's 90% interval holds 1"),
    "same_cost_as": Column("VARCHAR", "The same for cost"),
    # The tire model
    "retreads": Column("INTEGER", "Retreads so far: 0 for a new tire and for the first visit to the plant"),
    "state": Column("VARCHAR", "An axle, retreading, retread_ and an axle, or disposed"),
    "from_state": Column("VARCHAR", "The state left"),
    "to_state": Column("VARCHAR", "The next state. At max_retreads it is always disposed"),
    "start_state": Column("VARCHAR", "First axle"),
    "probability": Column("DOUBLE", "Chance of the state or transition. The alternatives sum to 1"),
    "source": Column("VARCHAR", "stated, estimated, pooled (borrowed), calibrated (to sales) or default"),
    "unit": Column("VARCHAR", "years or km. The plant is always in years"),
    "family": Column("VARCHAR", "weibull, gamma, lognormal, exponential, normal (cut at zero), mixture or empirical"),
    "mean": Column("DOUBLE", "Mean length of a stay, in unit"),
    "sd": Column("DOUBLE", "Standard deviation"),
    "mean_sojourn": Column("DOUBLE", "Mean length of those stays, in unit. Null where the probability is 0"),
    "n": Column("BIGINT", "Stays seen to end this way"),
    "n_ended": Column("BIGINT", "Stays seen to end in the follow-up"),
    "n_censored": Column("BIGINT", "Stays still running, or ended unworn"),
    "note": Column("VARCHAR", "What was mixed, borrowed or converted"),
    "curve": Column("VARCHAR", "staying (Kaplan-Meier), or a destination: the share gone there (Aalen-Johansen)"),
    "age": Column("DOUBLE", "Since the stay began, in unit"),
    "observed": Column("DOUBLE", "Share in the follow-up, among the tires that reached the curve's first age"),
    "fitted": Column("DOUBLE", "Share under the model"),
    "at_risk": Column("BIGINT", "Tires under observation"),
    "age_years": Column("DOUBLE", "Since first fitting. Ages are a month apart or less"),
    "mean_years": Column(
        "DOUBLE", "From first fitting until that tread comes off, plant time included. Null if no casing gets so far"
    ),
    "sd_years": Column("DOUBLE", "Its standard deviation"),
    "mean_km": Column("DOUBLE", "Distance driven. Null without annual_km"),
    "sd_km": Column("DOUBLE", "Its standard deviation"),
    "max_retreads": Column("INTEGER", "A casing is disposed of after this many"),
    "cost_per_tire_year": Column("DOUBLE", "Expected cost of a year on the road, in the currency of the costs"),
    "sd_per_tire_year": Column("DOUBLE", "Its standard deviation for one position. Null in the long run"),
    "best": Column("BOOLEAN", "Whether it is the group's cheapest limit for that horizon. The lowest wins a tie"),
    # The workshop
    "positions": Column("DOUBLE", "Wheel positions"),
    "changes_per_year": Column("DOUBLE", "Tires changed"),
    "new_per_year": Column("DOUBLE", "New tires fitted"),
    "retread_per_year": Column("DOUBLE", "Retreads fitted"),
    "mean_gap_days": Column("DOUBLE", "Calendar days between two changes"),
    "sd_gap_days": Column("DOUBLE", "Standard deviation"),
    "p10_gap_days": Column("DOUBLE", "10th percentile"),
    "p90_gap_days": Column("DOUBLE", "90th percentile"),
    "busy_probability": Column("DOUBLE", "Chance that a job finds the bay busy. All groups share the bay"),
    "mean_remaining_years": Column("DOUBLE", "Tread life left on a mounted tire"),
    "p10_remaining_years": Column("DOUBLE", "10th percentile"),
    "p90_remaining_years": Column("DOUBLE", "90th percentile"),
    "mean_remaining_km": Column("DOUBLE", "Distance left. Null without annual_km"),
    "new_stock": Column("INTEGER", "New tires that cover the lead time at the service level"),
    "retread_stock": Column("INTEGER", "Retreads that cover the lead time at the service level"),
    # Alerts and input files
    "code": Column("VARCHAR", "The kind of alert. A code keeps its meaning in every version"),
    "severity": Column("VARCHAR", "serious (the headline may be far out), caution or note"),
    "subject": Column("VARCHAR", "The table, file, tire group, scenario or setting concerned"),
    "message": Column("VARCHAR", "The finding and the remedy"),
    "table_name": Column("VARCHAR", "The input table that the file feeds"),
    "file": Column("VARCHAR", "Path from the input folder"),
    "sha256": Column("VARCHAR", "Checksum"),
    "how_read": Column("VARCHAR", "The format, header, number and date forms found, and the rows skipped"),
    "rows_read": Column("BIGINT", "The sum of the next three. Titles, notes and empty rows are not counted"),
    "rows_used": Column("BIGINT", "Rows that went into the table"),
    "rows_repeated": Column("BIGINT", "Copies, overlaps and totals"),
    "rows_rejected": Column("BIGINT", "Rows listed in rejected_rows"),
    "line": Column("BIGINT", "Line or row, from 1"),
    "reason": Column("VARCHAR", "Why. Rows with the same fault have the same words"),
    "raw": Column("VARCHAR", "The row as written"),
}
