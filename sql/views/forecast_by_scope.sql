-- One row per scope, scenario, forecast year and product of the newest run, with 90% intervals.
CREATE OR REPLACE VIEW forecast_by_scope AS
SELECT run_id, scope, scenario, year(period)::INTEGER AS year, product, tires, p05, p95
FROM latest_ranges
JOIN latest_runs USING (run_id)
WHERE months = 12 AND year(period) BETWEEN first_year AND first_year + years - 1
    AND coalesce(region, tire_group, item, customer, channel) IS NULL
ORDER BY scope, scenario <> 'baseline', scenario, product, year;
COMMENT ON VIEW forecast_by_scope IS 'One row per scope, scenario, forecast year and product of the newest run, with 90% intervals';
