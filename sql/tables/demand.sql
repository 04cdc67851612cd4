-- One row per scenario, year, region, vehicle class, axle, product and channel: the tires fitted.
CREATE TABLE IF NOT EXISTS demand (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    year INTEGER NOT NULL,
    region VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    vehicle_class VARCHAR NOT NULL,
    axle VARCHAR NOT NULL,
    product VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    tires DOUBLE NOT NULL,
    model_tires DOUBLE NOT NULL
);
COMMENT ON TABLE demand IS 'One row per scenario, year, region, vehicle class, axle, product and channel: the tires fitted';
COMMENT ON COLUMN demand.run_id IS 'The run that made the row';
COMMENT ON COLUMN demand.scenario IS 'baseline, plan (with the overrides), or a name from [scenarios]';
COMMENT ON COLUMN demand.year IS 'Calendar year';
COMMENT ON COLUMN demand.region IS 'Region';
COMMENT ON COLUMN demand.tire_group IS 'Tire group';
COMMENT ON COLUMN demand.vehicle_class IS 'Vehicle class';
COMMENT ON COLUMN demand.axle IS 'steer, drive or trailer';
COMMENT ON COLUMN demand.product IS 'new or retread';
COMMENT ON COLUMN demand.channel IS 'original (on a new vehicle) or replacement';
COMMENT ON COLUMN demand.tires IS 'The forecast, in tires a year';
COMMENT ON COLUMN demand.model_tires IS 'Tires a year before any adjustment toward observed sales; the balances hold for these';
