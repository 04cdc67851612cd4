-- One row per run after the first, scope, scenario, forecast year and product: its forecast beside that of the run before.
CREATE OR REPLACE VIEW revisions_by_scope AS
WITH pairs AS (
    SELECT run_id, first_year, years, lag(run_id) OVER (ORDER BY run_id) AS previous_run_id FROM runs
), totals AS (
    SELECT run_id, scope, scenario, year(period)::INTEGER AS year, product, tires
    FROM ranges
    WHERE months = 12 AND coalesce(region, tire_group, item, customer, channel) IS NULL
)
SELECT
    run_id, previous_run_id, scope, scenario, year, product, previous_tires, tires,
    tires - previous_tires AS change, tires / nullif(previous_tires, 0) - 1 AS share
FROM pairs
JOIN totals USING (run_id)
JOIN (SELECT * EXCLUDE (run_id, tires), run_id AS previous_run_id, tires AS previous_tires FROM totals) USING (previous_run_id, scope, scenario, year, product)
WHERE year BETWEEN first_year AND first_year + years - 1
ORDER BY run_id, scope, scenario <> 'baseline', scenario, product, year;
COMMENT ON VIEW revisions_by_scope IS 'One row per run after the first, scope, scenario, forecast year and product: its forecast beside that of the run before';
COMMENT ON COLUMN revisions_by_scope.run_id IS 'The later run';
COMMENT ON COLUMN revisions_by_scope.previous_run_id IS 'The run before it';
COMMENT ON COLUMN revisions_by_scope.previous_tires IS 'Tires a year in the run before';
COMMENT ON COLUMN revisions_by_scope.change IS 'tires - previous_tires';
COMMENT ON COLUMN revisions_by_scope.share IS 'The change relative to the run before: 0.02 is 2% more';
