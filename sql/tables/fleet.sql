-- One row per scenario, year, region and vehicle class: the vehicles that demand was solved for.
CREATE TABLE IF NOT EXISTS fleet (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    region VARCHAR NOT NULL,
    vehicle_class VARCHAR NOT NULL,
    new_registrations DOUBLE NOT NULL,
    in_use DOUBLE NOT NULL,
    source VARCHAR NOT NULL,
    observed_in_use DOUBLE,
    unadjusted_in_use DOUBLE NOT NULL
);
COMMENT ON TABLE fleet IS 'One row per scenario, year, region and vehicle class: the vehicles that demand was solved for';
COMMENT ON COLUMN fleet.run_id IS 'The run that made the row';
COMMENT ON COLUMN fleet.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN fleet.year IS 'Calendar year';
COMMENT ON COLUMN fleet.region IS 'Region';
COMMENT ON COLUMN fleet.vehicle_class IS 'Vehicle class';
COMMENT ON COLUMN fleet.new_registrations IS 'Vehicles registered in the year';
COMMENT ON COLUMN fleet.in_use IS 'Vehicles in use at the end of the year; follows observed_in_use where there is one';
COMMENT ON COLUMN fleet.source IS 'Of new_registrations: observed, planned, derived (from in_use), interpolated or projected';
COMMENT ON COLUMN fleet.observed_in_use IS 'in_use as the input gives it';
COMMENT ON COLUMN fleet.unadjusted_in_use IS 'Vehicles that registrations and the vehicle life alone would leave in use, in the baseline';
