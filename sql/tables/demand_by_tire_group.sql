-- One row per scenario, year, tire group, product and channel: demand, with intervals.
CREATE TABLE IF NOT EXISTS demand_by_tire_group (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    tire_group VARCHAR NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    p05 DOUBLE,
    p10 DOUBLE,
    p90 DOUBLE,
    p95 DOUBLE
);
COMMENT ON TABLE demand_by_tire_group IS 'One row per scenario, year, tire group, product and channel: demand, with intervals';
COMMENT ON COLUMN demand_by_tire_group.run_id IS 'The run that made the row';
COMMENT ON COLUMN demand_by_tire_group.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN demand_by_tire_group.year IS 'Calendar year';
COMMENT ON COLUMN demand_by_tire_group.tire_group IS 'Tire group';
COMMENT ON COLUMN demand_by_tire_group.product IS 'new or retread';
COMMENT ON COLUMN demand_by_tire_group.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN demand_by_tire_group.tires IS 'The forecast, in tires a year';
COMMENT ON COLUMN demand_by_tire_group.p05 IS '5th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_by_tire_group.p10 IS '10th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_by_tire_group.p90 IS '90th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_by_tire_group.p95 IS '95th percentile, in tires a year; null for past years and without draws';
