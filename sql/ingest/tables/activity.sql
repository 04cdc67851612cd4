-- One row per year and series of the activity index in the input.
CREATE TABLE activity (
    year INTEGER NOT NULL,
    region VARCHAR,
    vehicle_class VARCHAR,
    "index" DOUBLE NOT NULL
);
COMMENT ON TABLE activity IS 'One row per year and series of the activity index in the input';
COMMENT ON COLUMN activity.year IS 'Calendar year';
COMMENT ON COLUMN activity.region IS 'Null: each region without a row of its own';
COMMENT ON COLUMN activity.vehicle_class IS 'Null: each class without a row of its own';
COMMENT ON COLUMN activity."index" IS 'Factor on the distance driven in the year; 1 is normal';
