-- One row per scenario, year, product and channel that the company sells: its sales in all regions and tire groups, with intervals.
CREATE TABLE own_totals (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    share DOUBLE NOT NULL,
    p05 DOUBLE,
    p10 DOUBLE,
    p90 DOUBLE,
    p95 DOUBLE
);
COMMENT ON TABLE own_totals IS 'One row per scenario, year, product and channel that the company sells: its sales in all regions and tire groups, with intervals';
COMMENT ON COLUMN own_totals.run_id IS 'The run that made the row';
COMMENT ON COLUMN own_totals.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN own_totals.year IS 'Calendar year';
COMMENT ON COLUMN own_totals.product IS 'new or retread';
COMMENT ON COLUMN own_totals.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN own_totals.tires IS 'The company''s tires a year: its sales where they are known, and else the forecast';
COMMENT ON COLUMN own_totals.share IS 'Of the same row in demand_totals, from 0 to 1';
COMMENT ON COLUMN own_totals.p05 IS '5th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN own_totals.p10 IS '10th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN own_totals.p90 IS '90th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN own_totals.p95 IS '95th percentile, in tires a year; null for past years and without draws';
