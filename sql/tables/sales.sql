-- One row per row of tire_sales: what was sold, beside the model.
CREATE TABLE IF NOT EXISTS sales (
    run_id VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    region VARCHAR,
    tire_group VARCHAR,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    model_tires DOUBLE
);
COMMENT ON TABLE sales IS 'One row per row of tire_sales: what was sold, beside the model';
COMMENT ON COLUMN sales.run_id IS 'The run that made the row';
COMMENT ON COLUMN sales.year IS 'Calendar year';
COMMENT ON COLUMN sales.region IS 'Region; null for the sum over all';
COMMENT ON COLUMN sales.tire_group IS 'Tire group; null for the sum over all';
COMMENT ON COLUMN sales.product IS 'new or retread';
COMMENT ON COLUMN sales.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN sales.tires IS 'Tires sold in the year';
COMMENT ON COLUMN sales.model_tires IS 'Demand in the baseline before its adjustment toward sales, in tires a year';
