-- One row per tire group, number of retreads and state: how long a tire stays, over all destinations.
CREATE TABLE IF NOT EXISTS sojourns (
    run_id VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    retreads INTEGER NOT NULL,
    state VARCHAR NOT NULL,
    family VARCHAR NOT NULL,
    mean DOUBLE NOT NULL,
    sd DOUBLE NOT NULL,
    unit VARCHAR NOT NULL,
    n_ended BIGINT NOT NULL,
    n_censored BIGINT NOT NULL,
    source VARCHAR NOT NULL,
    note VARCHAR
);
COMMENT ON TABLE sojourns IS 'One row per tire group, number of retreads and state: how long a tire stays, over all destinations';
COMMENT ON COLUMN sojourns.run_id IS 'The run that made the row';
COMMENT ON COLUMN sojourns.tire_group IS 'Tire group';
COMMENT ON COLUMN sojourns.retreads IS 'Retreads so far; 0 for a new tire and for the first visit to the plant';
COMMENT ON COLUMN sojourns.state IS 'steer, drive, trailer, retreading, retread_steer, retread_drive or retread_trailer';
COMMENT ON COLUMN sojourns.family IS 'weibull, gamma, lognormal, exponential, normal (cut at zero), mixture or empirical';
COMMENT ON COLUMN sojourns.mean IS 'Mean length of a stay, in unit';
COMMENT ON COLUMN sojourns.sd IS 'Standard deviation of that length, in unit';
COMMENT ON COLUMN sojourns.unit IS 'years or km; the plant is always in years';
COMMENT ON COLUMN sojourns.n_ended IS 'Stays in the follow-up that were seen to end';
COMMENT ON COLUMN sojourns.n_censored IS 'Stays in the follow-up that were not';
COMMENT ON COLUMN sojourns.source IS 'stated, estimated, pooled, calibrated or default';
COMMENT ON COLUMN sojourns.note IS 'What a mixture is made of, what was borrowed from where, and what was converted between years and km';
