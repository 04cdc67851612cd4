-- runs: no rows, for a follow-up without odometers.
CREATE OR REPLACE TEMP TABLE runs (
    stay BIGINT, date DATE, last_day DATE, km DOUBLE, metered BOOLEAN, closed BOOLEAN, odometer_km INTEGER
)
