-- One row per scenario, year, region and tire group: where the casings went, and where they are.
CREATE TABLE IF NOT EXISTS casings (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    region VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    sent DOUBLE NOT NULL,
    rejected DOUBLE NOT NULL,
    waiting DOUBLE NOT NULL,
    disposed DOUBLE NOT NULL,
    left_with_vehicles DOUBLE NOT NULL,
    came_with_vehicles DOUBLE NOT NULL,
    in_plant DOUBLE NOT NULL,
    on_road DOUBLE NOT NULL
);
COMMENT ON TABLE casings IS 'One row per scenario, year, region and tire group: where the casings went, and where they are';
COMMENT ON COLUMN casings.run_id IS 'The run that made the row';
COMMENT ON COLUMN casings.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN casings.year IS 'Calendar year';
COMMENT ON COLUMN casings.region IS 'Region';
COMMENT ON COLUMN casings.tire_group IS 'Tire group';
COMMENT ON COLUMN casings.sent IS 'Casings sent for retreading in the year';
COMMENT ON COLUMN casings.rejected IS 'Casings that the plant rejected in the year';
COMMENT ON COLUMN casings.waiting IS 'Ready retreads without a position at the end of the year';
COMMENT ON COLUMN casings.disposed IS 'Worn tires disposed of straight off a wheel in the year';
COMMENT ON COLUMN casings.left_with_vehicles IS 'Tires that left with their vehicles in the year, net of those that came on used vehicles';
COMMENT ON COLUMN casings.came_with_vehicles IS 'Tires that came on used vehicles, in a year when more came than left';
COMMENT ON COLUMN casings.in_plant IS 'Casings being retreaded at the end of the year';
COMMENT ON COLUMN casings.on_road IS 'Tires on the road at the end of the year: the wheel positions in use';
