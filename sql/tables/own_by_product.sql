-- One row per scenario, year and product that the company sells: its sales in both channels, with intervals.
CREATE TABLE own_by_product (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    product VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    share DOUBLE NOT NULL,
    p05 DOUBLE,
    p10 DOUBLE,
    p90 DOUBLE,
    p95 DOUBLE
);
COMMENT ON TABLE own_by_product IS 'One row per scenario, year and product that the company sells: its sales in both channels, with intervals';
COMMENT ON COLUMN own_by_product.run_id IS 'The run that made the row';
COMMENT ON COLUMN own_by_product.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN own_by_product.year IS 'Calendar year';
COMMENT ON COLUMN own_by_product.product IS 'new or retread';
COMMENT ON COLUMN own_by_product.tires IS 'The company''s tires a year: its sales where they are known, and else the forecast';
COMMENT ON COLUMN own_by_product.share IS 'Of the same row in demand_by_product, from 0 to 1';
COMMENT ON COLUMN own_by_product.p05 IS '5th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN own_by_product.p10 IS '10th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN own_by_product.p90 IS '90th percentile, in tires a year; null for past years and without draws';
COMMENT ON COLUMN own_by_product.p95 IS '95th percentile, in tires a year; null for past years and without draws';
