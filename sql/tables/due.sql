-- One row per tire on a wheel of one fleet at the follow-up's end: when it will come off.
CREATE TABLE due (
    run_id VARCHAR NOT NULL,
    tire_id VARCHAR NOT NULL,
    vehicle_id VARCHAR,
    axle VARCHAR,
    tire_group VARCHAR NOT NULL,
    retreads INTEGER NOT NULL,
    p_off_90_days DOUBLE NOT NULL,
    expected_off DATE NOT NULL,
    p_retread DOUBLE NOT NULL,
    tread_mm DOUBLE,
    vehicle_leaves DATE
);
COMMENT ON TABLE due IS 'One row per tire on a wheel of one fleet at the follow-up''s end: when it will come off';
COMMENT ON COLUMN due.run_id IS 'The run that made the row';
COMMENT ON COLUMN due.tire_id IS 'The tire';
COMMENT ON COLUMN due.vehicle_id IS 'The vehicle that it is on';
COMMENT ON COLUMN due.axle IS 'steer, drive or trailer';
COMMENT ON COLUMN due.tire_group IS 'Tire group';
COMMENT ON COLUMN due.retreads IS 'Retreads so far';
COMMENT ON COLUMN due.p_off_90_days IS 'The chance that it wears out or fails within 90 days, before any planned disposal of its vehicle';
COMMENT ON COLUMN due.expected_off IS 'The mean day on which it comes off, if its vehicle stays';
COMMENT ON COLUMN due.p_retread IS 'The chance that it wears out before any planned disposal of its vehicle, is sent, and is retreaded';
COMMENT ON COLUMN due.tread_mm IS 'Its depth at the follow-up''s end, projected from its readings; null without any';
COMMENT ON COLUMN due.vehicle_leaves IS 'Its vehicle''s out_of_service';
