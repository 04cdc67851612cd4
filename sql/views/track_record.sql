-- One row per run, scope, scenario, period, product and channel: a stored forecast against the sales that came later.
-- Both sides count only the regions and tire groups that both have.
CREATE OR REPLACE VIEW track_record AS
WITH sold AS (
    SELECT run_id, scope, product, channel, period, months, region, tire_group, tires, is_whole, false AS is_summed
    FROM past_sales
    UNION ALL  -- whole years, for the runs that have no months
    SELECT run_id, scope, product, channel, min(period), 12, region, tire_group, sum(tires), bool_and(is_whole), true
    FROM past_sales
    WHERE months < 12
    GROUP BY run_id, scope, product, channel, year(period), region, tire_group
    HAVING sum(months) = 12
), sold_in_all AS (
    SELECT scope, product, channel, period, months, sum(tires) AS tires
    FROM sold
    WHERE is_whole
    GROUP BY scope, product, channel, period, months
), made AS (
    SELECT
        run_id, scope, product, channel, origin, coalesce(sold_until, origin) + 1 AS unknown_from,
        count(region) > 0 AS by_region, count(tire_group) > 0 AS by_group, min(months) = 1 AS has_months,
        min(year(period)) AS first_year, max(period) FILTER (months = 1) AS last_month
    FROM past_period_forecasts
    GROUP BY run_id, scope, product, channel, origin, sold_until
), later AS (  -- each run with the sales after it. Sales that are whole are added up as far as the run's forecast is.
    SELECT
        made.run_id, origin, s.run_id AS sales_run_id, s.scope, s.product, s.channel, s.period, s.months, s.tires, is_whole,
        s.region AS sold_region, s.tire_group AS sold_group,
        CASE WHEN by_region OR NOT is_whole THEN s.region END AS region,
        CASE WHEN NOT is_whole THEN s.tire_group END AS tire_group,
        (s.period - to_years(greatest(ceil((date_diff('month', unknown_from, s.period) + s.months) / 12), 1)::INTEGER))::DATE AS known_period
    FROM made
    JOIN sold AS s ON s.scope = made.scope AND s.product = made.product AND s.channel = made.channel
    WHERE year(s.period) >= first_year AND (s.months = 12 OR s.period <= last_month) AND NOT (is_summed AND has_months)
), actuals AS (
    SELECT
        l.run_id, origin, sales_run_id, l.scope, l.product, l.channel, l.period, l.months, l.region, l.tire_group, known_period,
        bool_and(l.is_whole) AS is_whole, sum(l.tires) AS actual, CASE WHEN count(k.tires) = count(*) THEN sum(k.tires) END AS last_year
    FROM later AS l
    LEFT JOIN sold AS k ON k.scope = l.scope AND k.product = l.product AND k.channel = l.channel AND k.period = known_period
        AND k.months = l.months AND k.region IS NOT DISTINCT FROM sold_region AND k.tire_group IS NOT DISTINCT FROM sold_group
    GROUP BY l.run_id, origin, sales_run_id, l.scope, l.product, l.channel, l.period, l.months, l.region, l.tire_group, known_period
), forecasts AS (
    SELECT run_id, scope, scenario, product, channel, period, months, region, tire_group, sum(tires) AS tires
    FROM past_period_forecasts
    GROUP BY run_id, scope, scenario, product, channel, period, months, CUBE (region, tire_group)
    HAVING (grouping(region) = 1 OR region IS NOT NULL) AND (grouping(tire_group) = 1 OR tire_group IS NOT NULL)
), parts AS (  -- the months of a period, or its one year
    SELECT actuals.*, (period + to_months(step::INTEGER))::DATE AS part, CASE WHEN months = 12 THEN 12 ELSE 1 END AS part_months
    FROM actuals
    JOIN range(11) AS steps (step) ON step < CASE WHEN months = 12 THEN 1 ELSE months END
), matched AS (
    SELECT
        p.run_id, origin, sales_run_id, p.scope, scenario, p.product, p.channel, p.period, p.months, known_period, is_whole,
        actual, last_year, sum(f.tires) AS forecast
    FROM parts AS p
    JOIN forecasts AS f ON f.run_id = p.run_id AND f.scope = p.scope AND f.product = p.product AND f.channel = p.channel
        AND f.period = part AND f.months = part_months
        AND f.region IS NOT DISTINCT FROM p.region AND f.tire_group IS NOT DISTINCT FROM p.tire_group
    GROUP BY p.run_id, origin, sales_run_id, p.scope, scenario, p.product, p.channel, p.period, p.months, known_period, is_whole,
        actual, last_year, p.region, p.tire_group
    HAVING sum(f.months) = p.months
)
SELECT
    m.run_id, m.scope, scenario, (date_diff('month', origin + 1, m.period) + m.months)::INTEGER AS lag_months,
    m.period, m.months, m.product, m.channel, sum(forecast) AS forecast,
    CASE WHEN count(last_year) = count(*) THEN sum(last_year) WHEN bool_and(is_whole) THEN max(k.tires) END AS last_year,
    sum(actual) AS actual, origin, sales_run_id
FROM matched AS m
LEFT JOIN sold_in_all AS k ON k.scope = m.scope AND k.product = m.product AND k.channel = m.channel
    AND k.period = known_period AND k.months = m.months
GROUP BY m.run_id, m.scope, scenario, m.period, m.months, m.product, m.channel, origin, sales_run_id
ORDER BY m.run_id, m.scope, scenario, m.period, m.product, m.channel;
COMMENT ON VIEW track_record IS 'One row per run, scope, scenario, period, product and channel: a stored forecast against the sales that came later';
COMMENT ON COLUMN track_record.run_id IS 'The run that made the forecast, which may have been pruned since';
COMMENT ON COLUMN track_record.scope IS 'market, or own for the company''s sales';
COMMENT ON COLUMN track_record.scenario IS 'baseline, plan, or a name from [scenarios]';
COMMENT ON COLUMN track_record.lag_months IS 'Months from origin to the end of the period: 1 for the next month, 12 for the next year';
COMMENT ON COLUMN track_record.period IS 'Its first day';
COMMENT ON COLUMN track_record.months IS 'Its length, as the sales have it: 1 for a month, 12 for a year';
COMMENT ON COLUMN track_record.product IS 'new or retread';
COMMENT ON COLUMN track_record.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN track_record.forecast IS 'The tires that the run forecast, in the regions and tire groups that have sales';
COMMENT ON COLUMN track_record.last_year IS 'The sales of the same period in the latest year that the run knew; null if there are none';
COMMENT ON COLUMN track_record.actual IS 'The tires sold, as last reported';
COMMENT ON COLUMN track_record.origin IS 'The run''s as-of day, or else the last day of its data';
COMMENT ON COLUMN track_record.sales_run_id IS 'The run that brought these sales';
