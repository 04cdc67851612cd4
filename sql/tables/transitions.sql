-- One row per tire group, number of retreads, state and destination: the chance of going there next.
CREATE TABLE IF NOT EXISTS transitions (
    run_id VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    retreads INTEGER NOT NULL,
    from_state VARCHAR NOT NULL,
    to_state VARCHAR NOT NULL,
    probability DOUBLE NOT NULL,
    n BIGINT NOT NULL,
    source VARCHAR NOT NULL,
    mean_sojourn DOUBLE,
    unit VARCHAR NOT NULL
);
COMMENT ON TABLE transitions IS 'One row per tire group, number of retreads, state and destination: the chance of going there next';
COMMENT ON COLUMN transitions.run_id IS 'The run that made the row';
COMMENT ON COLUMN transitions.tire_group IS 'Tire group';
COMMENT ON COLUMN transitions.retreads IS 'Retreads so far; 0 for a new tire and for the first visit to the plant';
COMMENT ON COLUMN transitions.from_state IS 'The state that the tire leaves';
COMMENT ON COLUMN transitions.to_state IS 'Where it goes; at max_retreads always disposed';
COMMENT ON COLUMN transitions.probability IS 'Share of the stays that end this way; sums to 1 over to_state';
COMMENT ON COLUMN transitions.n IS 'Stays in the follow-up that were seen to end this way';
COMMENT ON COLUMN transitions.source IS 'stated, estimated, pooled, calibrated or default; at max_retreads, the source of that limit';
COMMENT ON COLUMN transitions.mean_sojourn IS 'Mean length of the stays that end this way, in unit; null where the probability is 0';
COMMENT ON COLUMN transitions.unit IS 'years or km';
