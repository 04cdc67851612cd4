-- One row per driver, product and channel: how far demand moves with the driver.
CREATE TABLE driver_effects (
    run_id VARCHAR NOT NULL,
    driver VARCHAR NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    elasticity DOUBLE NOT NULL,
    p05 DOUBLE NOT NULL,
    p95 DOUBLE NOT NULL,
    source VARCHAR NOT NULL
);
COMMENT ON TABLE driver_effects IS 'One row per driver, product and channel: how far demand moves with the driver';
COMMENT ON COLUMN driver_effects.run_id IS 'The run that made the row';
COMMENT ON COLUMN driver_effects.driver IS 'The driver''s name';
COMMENT ON COLUMN driver_effects.product IS 'new or retread';
COMMENT ON COLUMN driver_effects.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN driver_effects.elasticity IS 'The percent change in demand when the driver rises by one percent';
COMMENT ON COLUMN driver_effects.p05 IS '5th percentile of the elasticity';
COMMENT ON COLUMN driver_effects.p95 IS '95th percentile of the elasticity';
COMMENT ON COLUMN driver_effects.source IS 'estimated (from these sales), pooled (from other sales) or default';
