-- One row per level of a factor, such as a make, that a row of the follow-up or a vehicle has.
CREATE TABLE factor_levels (
    factor VARCHAR NOT NULL,
    level VARCHAR NOT NULL,
    source INTEGER,
    line BIGINT,
    vehicle_id VARCHAR
);
COMMENT ON TABLE factor_levels IS 'One row per level of a factor, such as a make, that a row of the follow-up or a vehicle has';
COMMENT ON COLUMN factor_levels.factor IS 'As follow_up.factors names it';
COMMENT ON COLUMN factor_levels.level IS 'The value, in its commonest spelling';
COMMENT ON COLUMN factor_levels.source IS 'With line, the row of tire_events; null for a vehicle';
COMMENT ON COLUMN factor_levels.line IS 'Line or row in that file';
COMMENT ON COLUMN factor_levels.vehicle_id IS 'The vehicle; null for a row of the follow-up';
