-- One row per set of tied stays in the follow-up: what the tire model is fitted to.
CREATE TABLE stays (
    tire_group VARCHAR NOT NULL,
    state VARCHAR NOT NULL,
    retreads INTEGER NOT NULL,
    unit VARCHAR NOT NULL,
    entry DOUBLE NOT NULL,
    exit DOUBLE,
    next_state VARCHAR,
    n BIGINT NOT NULL,
    within DOUBLE,
    fate_known BOOLEAN,
    tread_life BIGINT,
    tire_id VARCHAR,
    vehicle_id VARCHAR,
    price DOUBLE
);
COMMENT ON TABLE stays IS 'One row per set of tied stays in the follow-up: what the tire model is fitted to';
COMMENT ON COLUMN stays.tire_group IS 'The tires'' group';
COMMENT ON COLUMN stays.state IS 'The state stayed in';
COMMENT ON COLUMN stays.retreads IS 'Retreads completed before the stay';
COMMENT ON COLUMN stays.unit IS 'days or km; a stay on the road appears once in each that is known';
COMMENT ON COLUMN stays.entry IS 'Wear at follow_up.start, or when a part-worn tire was first seen; otherwise 0';
COMMENT ON COLUMN stays.exit IS 'Wear at the end, or when last seen; null where only the destination is known';
COMMENT ON COLUMN stays.next_state IS 'Where the tires went; null: censored';
COMMENT ON COLUMN stays.n IS 'Number of stays';
COMMENT ON COLUMN stays.within IS 'The stay ended within this much of exit, either way; 0 where the dates are exact';
COMMENT ON COLUMN stays.fate_known IS 'False where the records cannot show what share goes to each next_state';
COMMENT ON COLUMN stays.tread_life IS 'The stay in tire_events, in a follow-up with vehicles, factors, prices or depths, whose stays have a row each';
COMMENT ON COLUMN stays.tire_id IS 'In such a follow-up, the tire';
COMMENT ON COLUMN stays.vehicle_id IS 'In such a follow-up, the vehicle on which the tread life began, or that the casing came off';
COMMENT ON COLUMN stays.price IS 'In such a follow-up, the price of the tire or the retread';
