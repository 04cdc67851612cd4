-- One row per tire group, factor and level, such as a make: how long it lasts and what it costs.
CREATE TABLE factor_effects (
    run_id VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    factor VARCHAR NOT NULL,
    level VARCHAR NOT NULL,
    life_ratio DOUBLE NOT NULL,
    p05 DOUBLE NOT NULL,
    p95 DOUBLE NOT NULL,
    n_ended INTEGER NOT NULL,
    n_censored INTEGER NOT NULL,
    share_bought DOUBLE NOT NULL,
    p_retread DOUBLE NOT NULL,
    price DOUBLE,
    casing_km DOUBLE,
    cost_per_km DOUBLE,
    cost_per_year DOUBLE,
    same_life_as VARCHAR,
    same_cost_as VARCHAR
);
COMMENT ON TABLE factor_effects IS 'One row per tire group, factor and level, such as a make: how long it lasts and what it costs';
COMMENT ON COLUMN factor_effects.run_id IS 'The run that made the row';
COMMENT ON COLUMN factor_effects.tire_group IS 'Tire group';
COMMENT ON COLUMN factor_effects.factor IS 'A name from follow_up.factors';
COMMENT ON COLUMN factor_effects.level IS 'Its value';
COMMENT ON COLUMN factor_effects.life_ratio IS 'The life of a new tire until it is worn, over that of the most common level on the same axle and vehicle';
COMMENT ON COLUMN factor_effects.p05 IS '5th percentile of life_ratio';
COMMENT ON COLUMN factor_effects.p95 IS '95th percentile of life_ratio';
COMMENT ON COLUMN factor_effects.n_ended IS 'Tread lives that have ended';
COMMENT ON COLUMN factor_effects.n_censored IS 'Tread lives still running, or that left unworn';
COMMENT ON COLUMN factor_effects.share_bought IS 'Its share of the new tires fitted lately, which the forecast carries on';
COMMENT ON COLUMN factor_effects.p_retread IS 'The chance that a new tire is retreaded at least once';
COMMENT ON COLUMN factor_effects.price IS 'The mean price of a new tire over the last year in which it was fitted';
COMMENT ON COLUMN factor_effects.casing_km IS 'The mean distance of a casing over all its treads';
COMMENT ON COLUMN factor_effects.cost_per_km IS 'The new tire, its retreads and its disposal, over casing_km';
COMMENT ON COLUMN factor_effects.cost_per_year IS 'The same cost for a year on a wheel';
COMMENT ON COLUMN factor_effects.same_life_as IS 'The levels from which its life cannot yet be told apart: the 90% interval of their ratio holds 1';
COMMENT ON COLUMN factor_effects.same_cost_as IS 'The same for its cost';
