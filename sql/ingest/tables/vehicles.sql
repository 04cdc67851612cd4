-- One row per vehicle of one fleet, as listed or as inferred from the follow-up. A market has none.
CREATE TABLE vehicles (
    vehicle_id VARCHAR NOT NULL,
    vehicle_class VARCHAR NOT NULL,
    region VARCHAR NOT NULL,
    in_service DATE NOT NULL,
    out_of_service DATE
);
COMMENT ON TABLE vehicles IS 'One row per vehicle of one fleet, as listed or as inferred from the follow-up. A market has none';
COMMENT ON COLUMN vehicles.vehicle_id IS 'In capitals, without padding';
COMMENT ON COLUMN vehicles.vehicle_class IS 'As vehicle_classes spells it';
COMMENT ON COLUMN vehicles.region IS 'The region, or ''all''';
COMMENT ON COLUMN vehicles.in_service IS 'The day on which it joined the fleet, or is planned to';
COMMENT ON COLUMN vehicles.out_of_service IS 'The day on which it left, or is planned to; null if there is none';
