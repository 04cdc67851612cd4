-- One row per run, scope, scenario, month, region, tire group, product and channel: the track record at the level that supply works at.
-- A month counts if the run and the sales are split in the same way. Where its sales are whole, a missing row on either side is 0.
CREATE OR REPLACE VIEW track_record_by_size AS
WITH sold AS (
    SELECT scope, product, channel, period, nullif(region, 'all') AS region, nullif(tire_group, 'all') AS tire_group, tires, is_whole
    FROM past_sales
    WHERE months = 1
), sold_months AS (
    SELECT scope, product, channel, period, count(region) > 0 AS by_region, count(tire_group) > 0 AS by_group, bool_and(is_whole) AS is_whole
    FROM sold
    GROUP BY scope, product, channel, period
), forecasts AS (
    SELECT * REPLACE (nullif(tire_group, 'all') AS tire_group)
    FROM past_period_forecasts
    SEMI JOIN sold_months USING (scope, product, channel, period)
    WHERE months = 1
), made AS (
    SELECT
        run_id, scope, scenario, product, channel, period, origin, count(region) > 0 AS by_region, count(tire_group) > 0 AS by_group,
        (period - to_years(greatest(ceil((date_diff('month', coalesce(sold_until, origin) + 1, period) + 1) / 12), 1)::INTEGER))::DATE AS known_period
    FROM forecasts
    GROUP BY run_id, scope, scenario, product, channel, period, origin, sold_until
), scored AS (
    SELECT made.*, later.is_whole, known.is_whole AS was_whole, row_number() OVER () AS id
    FROM made
    JOIN sold_months AS later USING (scope, product, channel, period, by_region, by_group)
    LEFT JOIN (SELECT * EXCLUDE (period), period AS known_period FROM sold_months) AS known USING (scope, product, channel, known_period, by_region, by_group)
    WHERE by_region OR by_group
), sides AS (
    SELECT id, region, tire_group, tires AS forecast, NULL AS actual, NULL AS last_year
    FROM scored JOIN forecasts USING (run_id, scope, scenario, product, channel, period)
    UNION ALL
    SELECT id, region, tire_group, NULL, tires, NULL FROM scored JOIN sold USING (scope, product, channel, period)
    UNION ALL
    SELECT id, region, tire_group, NULL, NULL, tires
    FROM scored JOIN (SELECT * EXCLUDE (period), period AS known_period FROM sold) USING (scope, product, channel, known_period)
    WHERE was_whole IS NOT NULL
), cells AS (
    SELECT id, region, tire_group, sum(forecast) AS forecast, sum(actual) AS actual, sum(last_year) AS last_year
    FROM sides
    GROUP BY id, region, tire_group
)
SELECT
    run_id, scope, scenario, (date_diff('month', origin + 1, period) + 1)::INTEGER AS lag_months, period, region, tire_group, product, channel,
    coalesce(forecast, 0) AS forecast, coalesce(last_year, CASE WHEN was_whole THEN 0 END) AS last_year, coalesce(actual, 0) AS actual, origin
FROM cells
JOIN scored USING (id)
WHERE is_whole OR forecast + actual IS NOT NULL;
COMMENT ON VIEW track_record_by_size IS 'One row per run, scope, scenario, month, region, tire group, product and channel: the track record at the level that supply works at';
COMMENT ON COLUMN track_record_by_size.run_id IS 'The run that made the forecast, which may have been pruned since';
COMMENT ON COLUMN track_record_by_size.scope IS 'market, or own for the company''s sales';
COMMENT ON COLUMN track_record_by_size.lag_months IS 'Months from origin to the end of the month: 1 for the next month';
COMMENT ON COLUMN track_record_by_size.period IS 'The month''s first day';
COMMENT ON COLUMN track_record_by_size.forecast IS 'The tires that the run forecast. 0 for a size or region that it did not know';
COMMENT ON COLUMN track_record_by_size.last_year IS 'The sales of the same month in the latest year that the run knew. 0 for a size not yet sold then; null if they are not known';
COMMENT ON COLUMN track_record_by_size.actual IS 'The tires sold, as last reported';
COMMENT ON COLUMN track_record_by_size.origin IS 'The run''s as-of day, or else the last day of its data';
