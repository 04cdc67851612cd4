-- One row per forecast year: the newest run's baseline, with 90% intervals.
CREATE OR REPLACE VIEW forecast_by_year AS
WITH channels AS (
    SELECT
        year,
        sum(tires) FILTER (WHERE channel = 'original') AS original,
        sum(tires) FILTER (WHERE channel = 'replacement') AS new_replacement
    FROM latest_demand_totals
    WHERE scenario = 'baseline' AND product = 'new'
    GROUP BY year
), products AS (
    SELECT * FROM latest_demand_by_product WHERE scenario = 'baseline'
)
SELECT
    n.run_id,
    year,
    original,
    new_replacement,
    n.tires AS new_tires,
    n.p05 AS new_p05,
    n.p95 AS new_p95,
    r.tires AS retreads,
    r.p05 AS retreads_p05,
    r.p95 AS retreads_p95
FROM channels
JOIN products AS n USING (year)
JOIN products AS r USING (year)
WHERE n.product = 'new' AND r.product = 'retread' AND year >= (SELECT first_year FROM latest_runs)
ORDER BY year;
COMMENT ON VIEW forecast_by_year IS 'One row per forecast year: the newest run''s baseline, with 90% intervals';
COMMENT ON COLUMN forecast_by_year.run_id IS 'The newest run';
COMMENT ON COLUMN forecast_by_year.year IS 'Calendar year';
COMMENT ON COLUMN forecast_by_year.original IS 'New tires a year on new vehicles';
COMMENT ON COLUMN forecast_by_year.new_replacement IS 'New tires a year in place of worn ones';
COMMENT ON COLUMN forecast_by_year.new_tires IS 'New tires a year, over both channels';
COMMENT ON COLUMN forecast_by_year.new_p05 IS '5th percentile of new_tires; null without draws';
COMMENT ON COLUMN forecast_by_year.new_p95 IS '95th percentile of new_tires; null without draws';
COMMENT ON COLUMN forecast_by_year.retreads IS 'Retreads fitted a year';
COMMENT ON COLUMN forecast_by_year.retreads_p05 IS '5th percentile of retreads; null without draws';
COMMENT ON COLUMN forecast_by_year.retreads_p95 IS '95th percentile of retreads; null without draws';
