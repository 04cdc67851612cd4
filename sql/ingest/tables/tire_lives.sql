-- One row per tread life of the follow-up records that have distances and no dates.
CREATE TABLE tire_lives (
    tire_id VARCHAR NOT NULL,
    tire_group VARCHAR,
    retreads TINYINT NOT NULL,
    state VARCHAR,
    km INTEGER,
    next_state VARCHAR,
    returned_as VARCHAR,
    source INTEGER,
    line BIGINT,
    price DOUBLE
);
COMMENT ON TABLE tire_lives IS 'One row per tread life of the follow-up records that have distances and no dates';
COMMENT ON COLUMN tire_lives.tire_id IS 'In capitals, without padding';
COMMENT ON COLUMN tire_lives.tire_group IS 'The tire''s group';
COMMENT ON COLUMN tire_lives.retreads IS '0 is the new tread';
COMMENT ON COLUMN tire_lives.state IS 'The state on the road';
COMMENT ON COLUMN tire_lives.km IS 'Distance of this life so far, in whole kilometres';
COMMENT ON COLUMN tire_lives.next_state IS 'retreading or disposed; null while the life goes on';
COMMENT ON COLUMN tire_lives.returned_as IS 'State of the next life, where there is one';
COMMENT ON COLUMN tire_lives.source IS 'Which of the follow-up files in input_files has the row, counted from 0';
COMMENT ON COLUMN tire_lives.line IS 'Line or row in that file';
COMMENT ON COLUMN tire_lives.price IS 'The price of the tire or the retread';
