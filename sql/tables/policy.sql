-- One row per tire group with costs, limit on retreads and horizon: what a year on the road costs under that limit.
CREATE TABLE IF NOT EXISTS policy (
    run_id VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    max_retreads INTEGER NOT NULL,
    horizon_years DOUBLE,
    cost_per_tire_year DOUBLE NOT NULL,
    sd_per_tire_year DOUBLE,
    cost_per_km DOUBLE,
    best BOOLEAN NOT NULL
);
COMMENT ON TABLE policy IS 'One row per tire group with costs, limit on retreads and horizon: what a year on the road costs under that limit';
COMMENT ON COLUMN policy.run_id IS 'The run that made the row';
COMMENT ON COLUMN policy.tire_group IS 'Tire group';
COMMENT ON COLUMN policy.max_retreads IS 'The limit: a casing is disposed of after this many retreads';
COMMENT ON COLUMN policy.horizon_years IS 'Years on the road, from a new tire; null is the long run';
COMMENT ON COLUMN policy.cost_per_tire_year IS 'Expected cost for each year on the road, in the currency of the costs';
COMMENT ON COLUMN policy.sd_per_tire_year IS 'Standard deviation of that cost for one wheel position over the horizon; null in the long run';
COMMENT ON COLUMN policy.cost_per_km IS 'Expected cost for each kilometre that one tire is driven; null without annual_km';
COMMENT ON COLUMN policy.best IS 'The cheapest limit of the group for that horizon; the lowest of equals';
