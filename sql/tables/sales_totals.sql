-- One row per year, product and channel with sales that the forecast used. No tire is counted twice.
CREATE TABLE sales_totals (
    run_id VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    model_tires DOUBLE NOT NULL,
    is_whole_market BOOLEAN NOT NULL
);
COMMENT ON TABLE sales_totals IS 'One row per year, product and channel with sales that the forecast used';
COMMENT ON COLUMN sales_totals.run_id IS 'The run that made the row';
COMMENT ON COLUMN sales_totals.year IS 'Calendar year';
COMMENT ON COLUMN sales_totals.product IS 'new or retread';
COMMENT ON COLUMN sales_totals.channel IS 'original or replacement';
COMMENT ON COLUMN sales_totals.tires IS 'Tires sold. Where rows of tire_sales overlap, no tire is counted twice.';
COMMENT ON COLUMN sales_totals.model_tires IS 'The model''s demand in the same regions and tire groups, before any adjustment toward sales';
COMMENT ON COLUMN sales_totals.is_whole_market IS 'Whether the sales cover every region and tire group that has demand';
