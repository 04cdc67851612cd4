-- One row per driver, region and period of the input.
CREATE TABLE drivers (
    driver VARCHAR NOT NULL,
    region VARCHAR,
    year INTEGER NOT NULL,
    month INTEGER,
    months INTEGER NOT NULL,
    value DOUBLE NOT NULL
);
COMMENT ON TABLE drivers IS 'One row per driver, region and period of the input';
COMMENT ON COLUMN drivers.driver IS 'The name of a series that may move demand';
COMMENT ON COLUMN drivers.region IS 'Null: each region without a row of its own';
COMMENT ON COLUMN drivers.year IS 'Calendar year';
COMMENT ON COLUMN drivers.month IS 'First month of the period, 1 to 12; null: the whole year';
COMMENT ON COLUMN drivers.months IS 'Length of the period in months';
COMMENT ON COLUMN drivers.value IS 'In the driver''s own unit';
