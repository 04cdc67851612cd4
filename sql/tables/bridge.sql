-- One row per forecast year, product, channel and cause: the baseline's change from the last whole year. The causes add up to it.
CREATE TABLE bridge (
    run_id VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    cause VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    base_year INTEGER NOT NULL
);
COMMENT ON TABLE bridge IS 'One row per forecast year, product, channel and cause: the baseline''s change from the last whole year. The causes add up to it';
COMMENT ON COLUMN bridge.run_id IS 'The run that made the row';
COMMENT ON COLUMN bridge.year IS 'Calendar year';
COMMENT ON COLUMN bridge.product IS 'new or retread';
COMMENT ON COLUMN bridge.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN bridge.cause IS 'new_vehicles, fleet_size, tires_due, retread_share, growth_discount, drivers or sales_level';
COMMENT ON COLUMN bridge.tires IS 'The change in tires a year that comes from this cause';
COMMENT ON COLUMN bridge.base_year IS 'The last whole year, which the change is from';
