-- One row per source, run, scope, origin, period, product, channel and method: the newest run's backtest, and the track record.
CREATE OR REPLACE VIEW forecasts_against_actuals AS
WITH methods AS (
    SELECT *, CASE WHEN scenario = 'plan' THEN 'plan' ELSE 'tirecast' END AS method
    FROM track_record WHERE scenario IN ('baseline', 'plan')
    UNION ALL
    SELECT * REPLACE (last_year AS forecast), 'last_year' FROM track_record WHERE scenario = 'baseline' AND last_year IS NOT NULL
)
SELECT
    'backtest' AS source, run_id, scope, origin, period, months, (date_diff('month', origin + 1, period) + months)::INTEGER AS lag_months,
    product, channel, method, forecast, actual, p05, p95
FROM latest_backtest_periods
UNION ALL
SELECT
    'track_record', run_id,
    CASE WHEN scope = 'market' AND EXISTS (FROM latest_ranges WHERE scope = 'fleet') THEN 'fleet' ELSE scope END,
    origin, period, months, lag_months, product, channel, method, forecast, actual, NULL, NULL
FROM methods
ORDER BY ALL;
COMMENT ON VIEW forecasts_against_actuals IS 'One row per source, run, scope, origin, period, product, channel and method: the newest run''s backtest, and the track record';
COMMENT ON COLUMN forecasts_against_actuals.source IS 'backtest or track_record';
COMMENT ON COLUMN forecasts_against_actuals.lag_months IS 'Months from origin to the end of the period';
COMMENT ON COLUMN forecasts_against_actuals.method IS 'tirecast (the baseline), plan (with overrides), model (unadjusted), or a simple rule such as last_year';
