-- One row per parameter, factor, forecast year and product: how far demand moves when that parameter alone does.
CREATE TABLE IF NOT EXISTS sensitivity (
    run_id VARCHAR NOT NULL,
    parameter VARCHAR NOT NULL,
    factor DOUBLE NOT NULL,
    year INTEGER NOT NULL,
    product VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    change DOUBLE
);
COMMENT ON TABLE sensitivity IS 'One row per parameter, factor, forecast year and product: how far demand moves when that parameter alone does';
COMMENT ON COLUMN sensitivity.run_id IS 'The run that made the row';
COMMENT ON COLUMN sensitivity.parameter IS 'registrations, tire_life, retread_rate, vehicle_life or activity';
COMMENT ON COLUMN sensitivity.factor IS 'What the parameter is multiplied by from the first forecast year';
COMMENT ON COLUMN sensitivity.year IS 'Calendar year';
COMMENT ON COLUMN sensitivity.product IS 'new or retread';
COMMENT ON COLUMN sensitivity.tires IS 'Demand over both channels, in tires a year';
COMMENT ON COLUMN sensitivity.change IS 'Relative to the baseline: 0.02 is 2% more';
