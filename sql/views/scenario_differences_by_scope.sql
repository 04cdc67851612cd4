-- One row per scope, scenario, forecast year and product of the newest run: the scenario beside the baseline.
CREATE OR REPLACE VIEW scenario_differences_by_scope AS
SELECT
    run_id, scope, s.scenario, year, product, b.tires AS baseline_tires, s.tires,
    s.tires - b.tires AS change, s.tires / nullif(b.tires, 0) - 1 AS share
FROM forecast_by_scope AS s
JOIN forecast_by_scope AS b USING (run_id, scope, year, product)
WHERE s.scenario <> 'baseline' AND b.scenario = 'baseline'
ORDER BY scope, s.scenario, product, year;
COMMENT ON VIEW scenario_differences_by_scope IS 'One row per scope, scenario, forecast year and product of the newest run: the scenario beside the baseline';
COMMENT ON COLUMN scenario_differences_by_scope.baseline_tires IS 'Tires a year in the baseline';
COMMENT ON COLUMN scenario_differences_by_scope.change IS 'tires - baseline_tires';
COMMENT ON COLUMN scenario_differences_by_scope.share IS 'The change relative to the baseline: 0.02 is 2% more';
