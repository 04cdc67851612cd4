-- One row per year, region and vehicle class of the input, with months summed and totals left out.
CREATE TABLE registrations (
    year INTEGER NOT NULL,
    region VARCHAR NOT NULL,
    vehicle_class VARCHAR NOT NULL,
    new_registrations DOUBLE,
    in_use DOUBLE
);
COMMENT ON TABLE registrations IS 'One row per year, region and vehicle class of the input, with months summed and totals left out';
COMMENT ON COLUMN registrations.year IS 'Calendar year';
COMMENT ON COLUMN registrations.region IS 'The region, or ''all''';
COMMENT ON COLUMN registrations.vehicle_class IS 'As vehicle_classes spells it';
COMMENT ON COLUMN registrations.new_registrations IS 'Vehicles registered in the year; null where not given';
COMMENT ON COLUMN registrations.in_use IS 'Vehicles in use at the year''s end; null where not given';
