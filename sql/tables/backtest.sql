-- One row per scope, origin, later year, product, channel and method: a forecast made from what was known at the origin.
CREATE TABLE IF NOT EXISTS backtest (
    run_id VARCHAR NOT NULL,
    origin INTEGER NOT NULL,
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
COMMENT ON TABLE backtest IS 'One row per scope, origin, later year, product, channel and method: a forecast made from what was known at the origin';
COMMENT ON COLUMN backtest.run_id IS 'The run that made the row';
COMMENT ON COLUMN backtest.origin IS 'The last year that the forecast knew of';
COMMENT ON COLUMN backtest.year IS 'Calendar year';
COMMENT ON COLUMN backtest.product IS 'new or retread';
COMMENT ON COLUMN backtest.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN backtest.method IS 'tirecast, model (before the adjustment toward sales), last_year or damped_trend';
COMMENT ON COLUMN backtest.forecast IS 'Tires a year';
COMMENT ON COLUMN backtest.actual IS 'Tires sold in the year';
COMMENT ON COLUMN backtest.p05 IS '5th percentile of sales, for the method tirecast';
COMMENT ON COLUMN backtest.p95 IS '95th percentile of sales, for the method tirecast';
COMMENT ON COLUMN backtest.scope IS 'market, or own for the company''s sales; null in older runs, which have the market only';
