-- One row per scope, scenario, forecast year and product of the newest run, with 90% intervals.
CREATE OR REPLACE VIEW forecast_by_scope AS
SELECT run_id, scope, scenario, year(period)::INTEGER AS year, product, tires, p05, p95
FROM latest_ranges
JOIN latest_runs USING (run_id)
WHERE months = 12 AND year(period) BETWEEN first_year AND first_year + years - 1
    AND coalesce(region, tire_group, item, customer, channel) IS NULL
ORDER BY scope, scenario <> 'baseline', scenario, product, year;
COMMENT ON VIEW forecast_by_scope IS 'One row per scope, scenario, forecast year and product of the newest run, with 90% intervals';
COMMENT ON COLUMN forecast_by_scope.run_id IS 'The newest run';
COMMENT ON COLUMN forecast_by_scope.scope IS 'market, fleet, or own for the company''s sales';
COMMENT ON COLUMN forecast_by_scope.scenario IS 'baseline, plan, or a name from [scenarios]';
COMMENT ON COLUMN forecast_by_scope.year IS 'Calendar year';
COMMENT ON COLUMN forecast_by_scope.product IS 'new or retread';
COMMENT ON COLUMN forecast_by_scope.tires IS 'Tires a year, over both channels';
COMMENT ON COLUMN forecast_by_scope.p05 IS '5th percentile of tires; null without draws';
COMMENT ON COLUMN forecast_by_scope.p95 IS '95th percentile of tires; null without draws';
