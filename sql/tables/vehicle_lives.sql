-- One row per vehicle class: the Weibull life of its vehicles.
CREATE TABLE IF NOT EXISTS vehicle_lives (
    run_id VARCHAR NOT NULL,
    vehicle_class VARCHAR NOT NULL,
    mean_life_years DOUBLE NOT NULL,
    life_shape DOUBLE NOT NULL,
    source VARCHAR NOT NULL,
    shape_source VARCHAR NOT NULL
);
COMMENT ON TABLE vehicle_lives IS 'One row per vehicle class: the Weibull life of its vehicles';
COMMENT ON COLUMN vehicle_lives.run_id IS 'The run that made the row';
COMMENT ON COLUMN vehicle_lives.vehicle_class IS 'Vehicle class';
COMMENT ON COLUMN vehicle_lives.mean_life_years IS 'Mean life, in years from registration';
COMMENT ON COLUMN vehicle_lives.life_shape IS 'Weibull shape';
COMMENT ON COLUMN vehicle_lives.source IS 'Of the mean: stated, estimated or default';
COMMENT ON COLUMN vehicle_lives.shape_source IS 'Of the shape: stated, estimated or default';
