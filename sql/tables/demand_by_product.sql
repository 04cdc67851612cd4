-- One row per scenario, year and product: demand over both channels, with intervals.
CREATE TABLE IF NOT EXISTS demand_by_product (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    product VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    p05 DOUBLE,
    p10 DOUBLE,
    p90 DOUBLE,
    p95 DOUBLE
);
COMMENT ON TABLE demand_by_product IS 'One row per scenario, year and product: demand over both channels, with intervals';
COMMENT ON COLUMN demand_by_product.run_id IS 'The run that made the row';
COMMENT ON COLUMN demand_by_product.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN demand_by_product.year IS 'Calendar year';
COMMENT ON COLUMN demand_by_product.product IS 'new or retread';
COMMENT ON COLUMN demand_by_product.tires IS 'The forecast, in tires a year';
COMMENT ON COLUMN demand_by_product.p05 IS '5th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_by_product.p10 IS '10th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_by_product.p90 IS '90th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN demand_by_product.p95 IS '95th percentile, in tires a year; null for past years and without draws';
