-- One row per scope, period, region, tire group, product and channel: the sales known to the run, with no tire counted twice.
CREATE TABLE sales_periods (
    run_id VARCHAR NOT NULL,
    scope VARCHAR NOT NULL,
    period DATE NOT NULL,
    months INTEGER NOT NULL,
    region VARCHAR,
    tire_group VARCHAR,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    is_whole BOOLEAN NOT NULL
);
COMMENT ON TABLE sales_periods IS 'One row per scope, period, region, tire group, product and channel: the sales known to the run, with no tire counted twice';
COMMENT ON COLUMN sales_periods.run_id IS 'The run that made the row';
COMMENT ON COLUMN sales_periods.scope IS 'market, or own for the company''s sales';
COMMENT ON COLUMN sales_periods.period IS 'Its first day';
COMMENT ON COLUMN sales_periods.months IS 'Its length: 1 for a month, 12 for a year';
COMMENT ON COLUMN sales_periods.region IS 'Null: the sum over all regions';
COMMENT ON COLUMN sales_periods.tire_group IS 'Null: the sum over all tire groups';
COMMENT ON COLUMN sales_periods.product IS 'new or retread';
COMMENT ON COLUMN sales_periods.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN sales_periods.tires IS 'Tires sold in the period';
COMMENT ON COLUMN sales_periods.is_whole IS 'Whether the rows of this scope, period, product and channel together cover every region and tire group';
