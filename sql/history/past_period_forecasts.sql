-- One row per run, scope, scenario, period, product and channel, and per region and tire group where its sales had those: what each run forecast for the years and the 24 months ahead.
CREATE TABLE past_period_forecasts AS
WITH sold AS (
    SELECT run_id, scope, product, channel, region, tire_group, (period + to_months(months))::DATE - 1 AS last_day
    FROM sales_periods
    UNION ALL
    SELECT run_id, 'market', product, channel, region, tire_group, make_date(year, 12, 31)
    FROM sales
    WHERE run_id NOT IN (SELECT run_id FROM sales_periods)
), by_kind AS (
    SELECT run_id, scope, product, channel, max(last_day) AS sold_until, count(region) > 0 AS by_region, count(tire_group) > 0 AS by_group
    FROM sold
    GROUP BY ALL
), by_scope AS (
    SELECT run_id, scope, max(last_day) AS any_sold_until FROM sold GROUP BY ALL
), forecasts AS (
    SELECT run_id, scope, scenario, month AS period, 1 AS months, region, tire_group, product, channel, tires FROM forecast
    UNION ALL
    SELECT run_id, scope, scenario, period, months, region, tire_group, product, channel, tires FROM ranges
    WHERE months = 12 AND region IS NOT NULL AND tire_group IS NOT NULL AND channel IS NOT NULL AND coalesce(item, customer) IS NULL
), dated AS (
    SELECT *, coalesce(as_of, greatest(coalesce(sold_until, any_sold_until), make_date(first_year - 1, 12, 31))) AS origin
    FROM (SELECT * REPLACE (replace(scope, 'fleet', 'market') AS scope) FROM forecasts)
    JOIN (SELECT run_id, as_of, first_year, years FROM runs) USING (run_id)
    LEFT JOIN by_kind USING (run_id, scope, product, channel)
    LEFT JOIN by_scope USING (run_id, scope)
    WHERE year(period) >= first_year AND (sold_until IS NULL OR (period + to_months(months))::DATE - 1 > sold_until)
)
SELECT
    run_id, origin, sold_until, scope, scenario, period, months,
    CASE WHEN coalesce(by_region, true) THEN nullif(region, 'all') END AS region,
    CASE WHEN by_group THEN tire_group END AS tire_group,
    product, channel, sum(tires) AS tires
FROM dated
WHERE if(months = 12, year(period) < first_year + years, date_diff('month', origin + 1, period) < 24)
GROUP BY ALL;
COMMENT ON TABLE past_period_forecasts IS 'One row per run, scope, scenario, period, product and channel, and per region and tire group where its sales had those: what each run forecast for the years and the 24 months ahead';
COMMENT ON COLUMN past_period_forecasts.run_id IS 'The run that made the forecast';
COMMENT ON COLUMN past_period_forecasts.origin IS 'The day from which lags count: its as-of day, or else the last day of its data';
COMMENT ON COLUMN past_period_forecasts.sold_until IS 'The last day of its sales of this scope, product and channel; null if it had none';
COMMENT ON COLUMN past_period_forecasts.scope IS 'market, or own for the company''s sales';
COMMENT ON COLUMN past_period_forecasts.scenario IS 'baseline, plan, or a name from [scenarios]';
COMMENT ON COLUMN past_period_forecasts.period IS 'Its first day';
COMMENT ON COLUMN past_period_forecasts.months IS '1 for a month, 12 for a year. Both are here, so choose one before adding up.';
COMMENT ON COLUMN past_period_forecasts.region IS 'Null: the sum over all regions';
COMMENT ON COLUMN past_period_forecasts.tire_group IS 'Null: the sum over all tire groups';
COMMENT ON COLUMN past_period_forecasts.product IS 'new or retread';
COMMENT ON COLUMN past_period_forecasts.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN past_period_forecasts.tires IS 'The forecast for the period';
