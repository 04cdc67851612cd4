-- One row per origin, month, product and method for one fleet: a forecast of its replacement fits.
CREATE TABLE backtest_fits (
    run_id VARCHAR NOT NULL,
    origin DATE NOT NULL,
    month DATE NOT NULL,
    months_ahead INTEGER NOT NULL,
    product VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    forecast DOUBLE NOT NULL,
    actual DOUBLE NOT NULL
);
COMMENT ON TABLE backtest_fits IS 'One row per origin, month, product and method for one fleet: a forecast of its replacement fits';
COMMENT ON COLUMN backtest_fits.run_id IS 'The run that made the row';
COMMENT ON COLUMN backtest_fits.origin IS 'The last day that the forecast knew of';
COMMENT ON COLUMN backtest_fits.month IS 'The month''s first day';
COMMENT ON COLUMN backtest_fits.months_ahead IS '1 for the month after the origin';
COMMENT ON COLUMN backtest_fits.product IS 'new or retread';
COMMENT ON COLUMN backtest_fits.method IS 'tirecast, or last_year: the fits of the same month a year before';
COMMENT ON COLUMN backtest_fits.forecast IS 'Tires in the month';
COMMENT ON COLUMN backtest_fits.actual IS 'Tires fitted in the month';
