-- One row per override: what the planner stated, and what it did to the scenario plan.
CREATE TABLE overrides (
    run_id VARCHAR NOT NULL,
    scope VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    month INTEGER,
    months INTEGER,
    region VARCHAR,
    tire_group VARCHAR,
    product VARCHAR,
    channel VARCHAR,
    tires DOUBLE,
    factor DOUBLE,
    reason VARCHAR NOT NULL,
    made_on DATE,
    tires_before DOUBLE NOT NULL,
    tires_after DOUBLE NOT NULL,
    is_lapsed BOOLEAN NOT NULL
);
COMMENT ON TABLE overrides IS 'One row per override: what the planner stated, and what it did to the scenario plan';
COMMENT ON COLUMN overrides.run_id IS 'The run that made the row';
COMMENT ON COLUMN overrides.scope IS 'market, or own for the company''s sales';
COMMENT ON COLUMN overrides.year IS 'Calendar year';
COMMENT ON COLUMN overrides.month IS 'The first month, 1 to 12; null: the whole year';
COMMENT ON COLUMN overrides.months IS 'The length of the period in months; null: the whole year';
COMMENT ON COLUMN overrides.region IS 'Null: all regions';
COMMENT ON COLUMN overrides.tire_group IS 'Null: all tire groups';
COMMENT ON COLUMN overrides.product IS 'new or retread; null: both';
COMMENT ON COLUMN overrides.channel IS 'original or replacement; null: both';
COMMENT ON COLUMN overrides.tires IS 'The stated total of the slice, with its known months; null if a factor is stated';
COMMENT ON COLUMN overrides.factor IS 'The stated factor on the slice''s months that are not known';
COMMENT ON COLUMN overrides.reason IS 'Why, in the planner''s words';
COMMENT ON COLUMN overrides.made_on IS 'The day on which it was decided, if that is given';
COMMENT ON COLUMN overrides.tires_before IS 'The slice without the overrides of its scope. Slices of factors may overlap, so these do not add up';
COMMENT ON COLUMN overrides.tires_after IS 'The slice in the scenario plan';
COMMENT ON COLUMN overrides.is_lapsed IS 'Whether its months are over, so that it changes nothing';
