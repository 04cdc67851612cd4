-- One row per scenario, year, region, product and channel: demand, with intervals.
CREATE TABLE IF NOT EXISTS demand_by_region (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    region VARCHAR NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    p05 DOUBLE,
    p10 DOUBLE,
    p90 DOUBLE,
    p95 DOUBLE
);
COMMENT ON TABLE demand_by_region IS 'One row per scenario, year, region, product and channel: demand, with intervals';
COMMENT ON COLUMN demand_by_region.run_id IS 'The run that made the row';
COMMENT ON COLUMN demand_by_region.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN demand_by_region.year IS 'Calendar year';
COMMENT ON COLUMN demand_by_region.region IS 'Region';
COMMENT ON COLUMN demand_by_region.product IS 'new or retread';
COMMENT ON COLUMN demand_by_region.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN demand_by_region.tires IS 'The forecast, in tires a year';
COMMENT ON COLUMN demand_by_region.p05 IS '5th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_by_region.p10 IS '10th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_by_region.p90 IS '90th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_by_region.p95 IS '95th percentile, in tires a year; null for past years and without draws';
