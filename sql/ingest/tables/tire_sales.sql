-- One row per year and series of the tire sales in the input.
CREATE TABLE tire_sales (
    year INTEGER NOT NULL,
    region VARCHAR,
    tire_group VARCHAR,
    product VARCHAR,
    channel VARCHAR,
    tires DOUBLE NOT NULL
);
COMMENT ON TABLE tire_sales IS 'One row per year and series of the tire sales in the input';
COMMENT ON COLUMN tire_sales.year IS 'Calendar year';
COMMENT ON COLUMN tire_sales.region IS 'Null: the sum over all regions';
COMMENT ON COLUMN tire_sales.tire_group IS 'Null: the sum over all tire groups';
COMMENT ON COLUMN tire_sales.product IS 'new or retread; null: both';
COMMENT ON COLUMN tire_sales.channel IS 'original or replacement; null: both';
COMMENT ON COLUMN tire_sales.tires IS 'Tires sold in the year';
