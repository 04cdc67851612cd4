-- One row per tire group, first axle and number of retreads: the life of a casing that completes that many.
CREATE TABLE IF NOT EXISTS lifetime (
    run_id VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    start_state VARCHAR NOT NULL,
    retreads INTEGER NOT NULL,
    mean_years DOUBLE,
    sd_years DOUBLE,
    mean_km DOUBLE,
    sd_km DOUBLE,
    probability DOUBLE NOT NULL
);
COMMENT ON TABLE lifetime IS 'One row per tire group, first axle and number of retreads: the life of a casing that completes that many';
COMMENT ON COLUMN lifetime.run_id IS 'The run that made the row';
COMMENT ON COLUMN lifetime.tire_group IS 'Tire group';
COMMENT ON COLUMN lifetime.start_state IS 'The axle that the tire was fitted to when new';
COMMENT ON COLUMN lifetime.retreads IS 'Retreads completed, from 0 to max_retreads';
COMMENT ON COLUMN lifetime.mean_years IS 'Mean years from the first fitting until that tread comes off, plant time included; null if no casing gets so far';
COMMENT ON COLUMN lifetime.sd_years IS 'Standard deviation of those years';
COMMENT ON COLUMN lifetime.mean_km IS 'Mean kilometres driven in that life; null without annual_km';
COMMENT ON COLUMN lifetime.sd_km IS 'Standard deviation of those kilometres';
COMMENT ON COLUMN lifetime.probability IS 'The chance that a new tire on that axle completes at least that many retreads';
