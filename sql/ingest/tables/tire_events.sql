-- One row per event of the follow-up, in order for each tire, with the stay that it leaves the tire in.
CREATE TABLE tire_events (
    tire_id VARCHAR NOT NULL,
    date DATE NOT NULL,
    event event_kind NOT NULL,
    odometer_km INTEGER,
    vehicle_id VARCHAR,
    tire_group tire_group_name,
    tire BIGINT NOT NULL,
    stay BIGINT NOT NULL,
    state tire_state,
    retreads TINYINT,
    on_wheel BOOLEAN NOT NULL,
    ends_as tire_state,
    fault VARCHAR,
    source INTEGER NOT NULL,
    line BIGINT NOT NULL,
    part TINYINT NOT NULL,
    axle axle_kind,
    price DOUBLE,
    tread_mm DOUBLE,
    wheel VARCHAR
);
COMMENT ON TABLE tire_events IS 'One row per event of the follow-up, in order for each tire, with the stay that it leaves the tire in';
COMMENT ON COLUMN tire_events.tire_id IS 'In capitals, without padding';
COMMENT ON COLUMN tire_events.date IS 'Day of the event';
COMMENT ON COLUMN tire_events.event IS 'fit, remove, retread, scrap, inspect, exit, repair or returned';
COMMENT ON COLUMN tire_events.odometer_km IS 'The vehicle''s odometer in whole kilometres, mended where it cannot be right';
COMMENT ON COLUMN tire_events.vehicle_id IS 'The vehicle, in capitals';
COMMENT ON COLUMN tire_events.tire_group IS 'The tire''s group';
COMMENT ON COLUMN tire_events.tire IS 'Counts up at each tire: an id used again after a scrap or an exit is another';
COMMENT ON COLUMN tire_events.stay IS 'Counts up at each new tread life and each visit to the plant';
COMMENT ON COLUMN tire_events.state IS 'State after the event; null where the tire is gone or its state is unknown';
COMMENT ON COLUMN tire_events.retreads IS 'Retreads completed before this stay';
COMMENT ON COLUMN tire_events.on_wheel IS 'Whether the tire wears after the event';
COMMENT ON COLUMN tire_events.ends_as IS 'Where this event ends a stay: the state that follows, or ''censored''';
COMMENT ON COLUMN tire_events.fault IS 'Why the row is in rejected_rows, if it is';
COMMENT ON COLUMN tire_events.source IS 'Which of the follow-up files in input_files has the row, counted from 0';
COMMENT ON COLUMN tire_events.line IS 'Line or row in that file';
COMMENT ON COLUMN tire_events.part IS 'Which event of that row: 0 is its own, 1 the end of a fitment, and 2 one that it implies';
COMMENT ON COLUMN tire_events.axle IS 'The kind of axle, as the row gives it';
COMMENT ON COLUMN tire_events.price IS 'The price, as the row gives it; only a fit''s is used';
COMMENT ON COLUMN tire_events.tread_mm IS 'Tread depth in millimetres';
COMMENT ON COLUMN tire_events.wheel IS 'The wheel position that the row gives, with its kind of axle';
