-- One row per scenario, forecast year and product of the newest run: the scenario beside the baseline.
CREATE OR REPLACE VIEW scenario_differences AS
SELECT
    run_id,
    s.scenario,
    year,
    product,
    b.tires AS baseline_tires,
    s.tires,
    s.tires - b.tires AS change,
    s.tires / nullif(b.tires, 0) - 1 AS share
FROM latest_demand_by_product AS s
JOIN latest_demand_by_product AS b USING (run_id, year, product)
WHERE s.scenario <> 'baseline' AND b.scenario = 'baseline' AND year >= (SELECT first_year FROM latest_runs)
ORDER BY s.scenario, product, year;
COMMENT ON VIEW scenario_differences IS 'One row per scenario, forecast year and product of the newest run: the scenario beside the baseline';
COMMENT ON COLUMN scenario_differences.run_id IS 'The newest run';
COMMENT ON COLUMN scenario_differences.scenario IS 'A name from [scenarios]';
COMMENT ON COLUMN scenario_differences.year IS 'Calendar year';
COMMENT ON COLUMN scenario_differences.product IS 'new or retread';
COMMENT ON COLUMN scenario_differences.baseline_tires IS 'Tires a year in the baseline';
COMMENT ON COLUMN scenario_differences.tires IS 'Tires a year in the scenario';
COMMENT ON COLUMN scenario_differences.change IS 'tires - baseline_tires';
COMMENT ON COLUMN scenario_differences.share IS 'The change relative to the baseline: 0.02 is 2% more';
