-- One row per scenario, month, region, tire group, product and channel that the company sells. Whole years add up to own_demand.
CREATE TABLE own_monthly (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    month DATE NOT NULL,
    region VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    is_actual BOOLEAN NOT NULL,
    last_year DOUBLE
);
COMMENT ON TABLE own_monthly IS 'One row per scenario, month, region, tire group, product and channel that the company sells. Whole years add up to own_demand';
COMMENT ON COLUMN own_monthly.run_id IS 'The run that made the row';
COMMENT ON COLUMN own_monthly.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN own_monthly.month IS 'The month''s first day';
COMMENT ON COLUMN own_monthly.region IS 'Region';
COMMENT ON COLUMN own_monthly.tire_group IS 'Tire group';
COMMENT ON COLUMN own_monthly.product IS 'new or retread';
COMMENT ON COLUMN own_monthly.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN own_monthly.tires IS 'The company''s tires in the month';
COMMENT ON COLUMN own_monthly.is_actual IS 'Whether these are known sales. Those of a longer period, or of several regions or tire groups, are shared out as the forecast would be';
COMMENT ON COLUMN own_monthly.last_year IS 'Tires in the same month a year before; null before the company''s first year of sales';
