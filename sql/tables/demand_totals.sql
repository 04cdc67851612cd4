-- One row per scenario, year, product and channel: demand over the whole market, with intervals.
CREATE TABLE IF NOT EXISTS demand_totals (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    p05 DOUBLE,
    p10 DOUBLE,
    p90 DOUBLE,
    p95 DOUBLE
);
COMMENT ON TABLE demand_totals IS 'One row per scenario, year, product and channel: demand over the whole market, with intervals';
COMMENT ON COLUMN demand_totals.run_id IS 'The run that made the row';
COMMENT ON COLUMN demand_totals.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN demand_totals.year IS 'Calendar year';
COMMENT ON COLUMN demand_totals.product IS 'new or retread';
COMMENT ON COLUMN demand_totals.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN demand_totals.tires IS 'The forecast, in tires a year';
COMMENT ON COLUMN demand_totals.p05 IS '5th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_totals.p10 IS '10th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_totals.p90 IS '90th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_totals.p95 IS '95th percentile, in tires a year; null for past years and without draws';
