-- One row per vehicle class, axle, first year of registration and tire group of the input.
CREATE TABLE size_mix (
    vehicle_class VARCHAR NOT NULL,
    axle VARCHAR,
    from_year INTEGER,
    tire_group VARCHAR NOT NULL,
    share DOUBLE NOT NULL
);
COMMENT ON TABLE size_mix IS 'One row per vehicle class, axle, first year of registration and tire group of the input';
COMMENT ON COLUMN size_mix.vehicle_class IS 'Name of the class';
COMMENT ON COLUMN size_mix.axle IS 'steer, drive or trailer; null: each axle without rows of its own';
COMMENT ON COLUMN size_mix.from_year IS 'The first year of registration that has this mix; null: from the start';
COMMENT ON COLUMN size_mix.tire_group IS 'A size, or any other tire group';
COMMENT ON COLUMN size_mix.share IS 'Of the tires on those vehicles and axles, 0 to 1';
