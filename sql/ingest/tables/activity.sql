-- One row per period and series of the activity index in the input.
CREATE TABLE activity (
    year INTEGER NOT NULL,
    region VARCHAR,
    vehicle_class VARCHAR,
    "index" DOUBLE NOT NULL,
    month INTEGER,
    months INTEGER NOT NULL,
    vehicle_id VARCHAR
);
COMMENT ON TABLE activity IS 'One row per period and series of the activity index in the input';
COMMENT ON COLUMN activity.year IS 'Calendar year';
COMMENT ON COLUMN activity.region IS 'Null: each region without a row of its own';
COMMENT ON COLUMN activity.vehicle_class IS 'Null: each class without a row of its own';
COMMENT ON COLUMN activity."index" IS 'Factor on the distance driven in the period; 1 is normal';
COMMENT ON COLUMN activity.month IS 'First month of the period, 1 to 12; null: the whole year';
COMMENT ON COLUMN activity.months IS 'Length of the period in months';
COMMENT ON COLUMN activity.vehicle_id IS 'One vehicle of a fleet; null: each vehicle without a row of its own';
