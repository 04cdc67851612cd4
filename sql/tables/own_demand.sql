-- One row per scenario, year, region, tire group, product and channel that the company sells: its sales, with intervals.
CREATE TABLE own_demand (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    region VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    share DOUBLE NOT NULL,
    p05 DOUBLE,
    p10 DOUBLE,
    p90 DOUBLE,
    p95 DOUBLE
);
COMMENT ON TABLE own_demand IS 'One row per scenario, year, region, tire group, product and channel that the company sells: its sales, with intervals';
COMMENT ON COLUMN own_demand.run_id IS 'The run that made the row';
COMMENT ON COLUMN own_demand.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN own_demand.year IS 'Calendar year';
COMMENT ON COLUMN own_demand.region IS 'Region';
COMMENT ON COLUMN own_demand.tire_group IS 'Tire group';
COMMENT ON COLUMN own_demand.product IS 'new or retread';
COMMENT ON COLUMN own_demand.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN own_demand.tires IS 'The company''s tires a year: its sales where they are known, and else the forecast';
COMMENT ON COLUMN own_demand.share IS 'Of the same tires in demand, from 0 to 1';
COMMENT ON COLUMN own_demand.p05 IS '5th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN own_demand.p10 IS '10th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN own_demand.p90 IS '90th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN own_demand.p95 IS '95th percentile, in tires a year; null for past years and without draws';
