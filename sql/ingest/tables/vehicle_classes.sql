-- One row per vehicle class of the input.
CREATE TABLE vehicle_classes (
    vehicle_class VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    steer_tires DOUBLE NOT NULL,
    drive_tires DOUBLE NOT NULL,
    trailer_tires DOUBLE NOT NULL,
    mean_life_years DOUBLE,
    life_shape DOUBLE,
    annual_km DOUBLE,
    km_decline DOUBLE
);
COMMENT ON TABLE vehicle_classes IS 'One row per vehicle class of the input';
COMMENT ON COLUMN vehicle_classes.vehicle_class IS 'Name of the class';
COMMENT ON COLUMN vehicle_classes.tire_group IS 'The tire group that its tires belong to';
COMMENT ON COLUMN vehicle_classes.steer_tires IS 'Tires per vehicle on steer axles';
COMMENT ON COLUMN vehicle_classes.drive_tires IS 'Tires per vehicle on drive axles';
COMMENT ON COLUMN vehicle_classes.trailer_tires IS 'Tires per vehicle on trailer axles';
COMMENT ON COLUMN vehicle_classes.mean_life_years IS 'Mean vehicle life in years; null where not given';
COMMENT ON COLUMN vehicle_classes.life_shape IS 'Weibull shape of vehicle life; null where not given';
COMMENT ON COLUMN vehicle_classes.annual_km IS 'Kilometres a year of a new vehicle; null where not given';
COMMENT ON COLUMN vehicle_classes.km_decline IS 'Share by which that falls with each year of age; null where not given';
