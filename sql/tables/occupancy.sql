-- One row per tire group, age and state: where a tire is at that age, from its first fitting.
CREATE TABLE IF NOT EXISTS occupancy (
    run_id VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    age_years DOUBLE NOT NULL,
    state VARCHAR NOT NULL,
    probability DOUBLE NOT NULL
);
COMMENT ON TABLE occupancy IS 'One row per tire group, age and state: where a tire is at that age, from its first fitting';
COMMENT ON COLUMN occupancy.run_id IS 'The run that made the row';
COMMENT ON COLUMN occupancy.tire_group IS 'Tire group';
COMMENT ON COLUMN occupancy.age_years IS 'Years since the tire was fitted new, a month apart or less';
COMMENT ON COLUMN occupancy.state IS 'An axle, retreading, retread_ and an axle, or disposed';
COMMENT ON COLUMN occupancy.probability IS 'The chance of being in the state; the states of one age sum to 1';
