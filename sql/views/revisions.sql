-- One row per run after the first, forecast year and product: its baseline beside that of the run before.
CREATE OR REPLACE VIEW revisions AS
WITH pairs AS (
    SELECT run_id, first_year, lag(run_id) OVER (ORDER BY run_id) AS previous_run_id FROM runs
), totals AS (
    SELECT run_id, year, product, sum(tires) AS tires
    FROM demand_totals
    WHERE scenario = 'baseline'
    GROUP BY run_id, year, product
)
SELECT
    pairs.run_id,
    previous_run_id,
    t.year,
    t.product,
    p.tires AS previous_tires,
    t.tires,
    t.tires - p.tires AS change,
    t.tires / nullif(p.tires, 0) - 1 AS share
FROM pairs
JOIN totals AS t ON t.run_id = pairs.run_id AND t.year >= first_year
JOIN totals AS p ON p.run_id = previous_run_id AND p.year = t.year AND p.product = t.product
ORDER BY pairs.run_id, t.product, t.year;
COMMENT ON VIEW revisions IS 'One row per run after the first, forecast year and product: its baseline beside that of the run before';
COMMENT ON COLUMN revisions.run_id IS 'The later run';
COMMENT ON COLUMN revisions.previous_run_id IS 'The run before it';
COMMENT ON COLUMN revisions.year IS 'A calendar year that both runs have';
COMMENT ON COLUMN revisions.product IS 'new or retread';
COMMENT ON COLUMN revisions.previous_tires IS 'Tires a year in the run before';
COMMENT ON COLUMN revisions.tires IS 'Tires a year in the later run';
COMMENT ON COLUMN revisions.change IS 'tires - previous_tires';
COMMENT ON COLUMN revisions.share IS 'The change relative to the run before: 0.02 is 2% more';
