-- One row per scenario, year, tire group and item, for groups with costs: what replacement tires cost.
CREATE TABLE IF NOT EXISTS spend (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    tire_group VARCHAR NOT NULL,
    item VARCHAR NOT NULL,
    spend DOUBLE NOT NULL
);
COMMENT ON TABLE spend IS 'One row per scenario, year, tire group and item, for groups with costs: what replacement tires cost';
COMMENT ON COLUMN spend.run_id IS 'The run that made the row';
COMMENT ON COLUMN spend.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN spend.year IS 'Calendar year';
COMMENT ON COLUMN spend.tire_group IS 'Tire group';
COMMENT ON COLUMN spend.item IS 'new, retread or disposal';
COMMENT ON COLUMN spend.spend IS 'In the currency of the costs, a year; original tires come with the vehicle and are left out';
