-- One row per scenario, month, tire group and region of one fleet, for 24 months: what to buy and send.
CREATE TABLE orders (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    month DATE NOT NULL,
    tire_group VARCHAR NOT NULL,
    region VARCHAR NOT NULL,
    new DOUBLE NOT NULL,
    retread DOUBLE NOT NULL,
    casings_sent DOUBLE NOT NULL,
    spend DOUBLE
);
COMMENT ON TABLE orders IS 'One row per scenario, month, tire group and region of one fleet, for 24 months: what to buy and send';
COMMENT ON COLUMN orders.run_id IS 'The run that made the row';
COMMENT ON COLUMN orders.scenario IS 'baseline, or a name from [scenarios]';
COMMENT ON COLUMN orders.month IS 'The month''s first day. The first month includes any fits already recorded in it';
COMMENT ON COLUMN orders.tire_group IS 'Tire group';
COMMENT ON COLUMN orders.region IS 'Region';
COMMENT ON COLUMN orders.new IS 'New replacement tires fitted in the month';
COMMENT ON COLUMN orders.retread IS 'Retreads fitted in the month';
COMMENT ON COLUMN orders.casings_sent IS 'Casings sent for retreading';
COMMENT ON COLUMN orders.spend IS 'At the stated costs, or else at the prices lately paid; null without either';
