-- One row per scope, product, channel, method and horizon: how the backtest went.
CREATE TABLE IF NOT EXISTS backtest_summary (
    run_id VARCHAR NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    horizon_years INTEGER NOT NULL,
    n INTEGER NOT NULL,
    error DOUBLE NOT NULL,
    bias DOUBLE NOT NULL,
    coverage DOUBLE,
    scope VARCHAR
);
COMMENT ON TABLE backtest_summary IS 'One row per scope, product, channel, method and horizon: how the backtest went';
COMMENT ON COLUMN backtest_summary.run_id IS 'The run that made the row';
COMMENT ON COLUMN backtest_summary.product IS 'new or retread';
COMMENT ON COLUMN backtest_summary.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN backtest_summary.method IS 'As in backtest';
COMMENT ON COLUMN backtest_summary.horizon_years IS 'Years from the origin';
COMMENT ON COLUMN backtest_summary.n IS 'Forecasts compared';
COMMENT ON COLUMN backtest_summary.error IS 'Mean absolute error, as a share of sales';
COMMENT ON COLUMN backtest_summary.bias IS 'Mean error, as a share of sales; positive is too high';
COMMENT ON COLUMN backtest_summary.coverage IS 'Share of the sales that fell between p05 and p95';
COMMENT ON COLUMN backtest_summary.scope IS 'market, or own for the company''s sales; null in older runs, which have the market only';
