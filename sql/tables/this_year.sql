-- One row per scope, product and channel: the baseline in a year of which some months of sales are known.
CREATE TABLE this_year (
    run_id VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    months_known INTEGER NOT NULL,
    sold DOUBLE NOT NULL,
    expected_rest DOUBLE NOT NULL,
    last_year_so_far DOUBLE,
    last_year DOUBLE,
    change DOUBLE,
    scope VARCHAR NOT NULL
);
COMMENT ON TABLE this_year IS 'One row per scope, product and channel: the baseline in a year of which some months of sales are known';
COMMENT ON COLUMN this_year.run_id IS 'The run that made the row';
COMMENT ON COLUMN this_year.year IS 'Calendar year';
COMMENT ON COLUMN this_year.product IS 'new or retread';
COMMENT ON COLUMN this_year.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN this_year.months_known IS 'Months with sales';
COMMENT ON COLUMN this_year.sold IS 'Tires sold in those months';
COMMENT ON COLUMN this_year.expected_rest IS 'The forecast for the rest of the year, and for regions and tire groups without sales';
COMMENT ON COLUMN this_year.last_year_so_far IS 'What compares with sold in the year before';
COMMENT ON COLUMN this_year.last_year IS 'Tires in the whole year before';
COMMENT ON COLUMN this_year.change IS 'sold plus expected_rest, relative to last_year: 0.02 is 2% more';
COMMENT ON COLUMN this_year.scope IS 'market, or own for the company''s sales';
