-- One row per scope, period, region, tire group, product and channel: what was sold, as the runs last knew it.
-- A run from before sales_periods has whole years, in which a total may stand beside its parts.
CREATE TABLE past_sales AS
SELECT run_id, scope, period, months, region, tire_group, product, channel, tires, is_whole FROM sales_periods
UNION ALL
SELECT run_id, 'market', make_date(year, 1, 1), 12, region, tire_group, product, channel, tires, region IS NULL AND tire_group IS NULL
FROM sales
WHERE run_id NOT IN (SELECT run_id FROM sales_periods)
QUALIFY rank() OVER (PARTITION BY run_id, year, product, channel ORDER BY tire_group IS NULL DESC, region IS NULL DESC) = 1;
COMMENT ON TABLE past_sales IS 'One row per scope, period, region, tire group, product and channel: what was sold, as the runs last knew it';
COMMENT ON COLUMN past_sales.run_id IS 'The newest of the runs that knew the most of that year';
COMMENT ON COLUMN past_sales.scope IS 'market, or own for the company''s sales';
COMMENT ON COLUMN past_sales.period IS 'Its first day';
COMMENT ON COLUMN past_sales.months IS 'Its length: 1 for a month, 12 for a year';
COMMENT ON COLUMN past_sales.region IS 'Null: the sum over all regions';
COMMENT ON COLUMN past_sales.tire_group IS 'Null: the sum over all tire groups';
COMMENT ON COLUMN past_sales.product IS 'new or retread';
COMMENT ON COLUMN past_sales.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN past_sales.tires IS 'Tires sold in the period';
COMMENT ON COLUMN past_sales.is_whole IS 'Whether the rows of this scope, period, product and channel together cover every region and tire group';
