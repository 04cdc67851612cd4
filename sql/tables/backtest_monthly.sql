-- One row per scope, origin within a year, year, product, channel and method: a forecast made from the months known at the origin.
CREATE TABLE backtest_monthly (
    run_id VARCHAR NOT NULL,
    origin DATE NOT NULL,
    year INTEGER NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    forecast DOUBLE NOT NULL,
    actual DOUBLE NOT NULL,
    p05 DOUBLE,
    p95 DOUBLE,
    scope VARCHAR
);
COMMENT ON TABLE backtest_monthly IS 'One row per scope, origin within a year, year, product, channel and method: a forecast made from the months known at the origin';
COMMENT ON COLUMN backtest_monthly.run_id IS 'The run that made the row';
COMMENT ON COLUMN backtest_monthly.origin IS 'The last day that the forecast knew of';
COMMENT ON COLUMN backtest_monthly.year IS 'Calendar year';
COMMENT ON COLUMN backtest_monthly.product IS 'new or retread';
COMMENT ON COLUMN backtest_monthly.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN backtest_monthly.method IS 'tirecast, model (before the adjustment toward sales), last_year or year_to_date (last year, scaled by the growth so far)';
COMMENT ON COLUMN backtest_monthly.forecast IS 'Tires in the whole year';
COMMENT ON COLUMN backtest_monthly.actual IS 'Tires sold in the whole year';
COMMENT ON COLUMN backtest_monthly.p05 IS '5th percentile of sales, for the method tirecast';
COMMENT ON COLUMN backtest_monthly.p95 IS '95th percentile of sales, for the method tirecast';
COMMENT ON COLUMN backtest_monthly.scope IS 'market, or own for the company''s sales; null in older runs, which have the market only';
