-- One row per tire group, year and axle: its share of the wheel positions in use.
CREATE TABLE IF NOT EXISTS initial_vector (
    run_id VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    state VARCHAR NOT NULL,
    probability DOUBLE NOT NULL
);
COMMENT ON TABLE initial_vector IS 'One row per tire group, year and axle: its share of the wheel positions in use';
COMMENT ON COLUMN initial_vector.run_id IS 'The run that made the row';
COMMENT ON COLUMN initial_vector.tire_group IS 'Tire group';
COMMENT ON COLUMN initial_vector.year IS 'Calendar year';
COMMENT ON COLUMN initial_vector.state IS 'steer, drive or trailer';
COMMENT ON COLUMN initial_vector.probability IS 'Share of the positions in use at the end of the year, in the baseline';
