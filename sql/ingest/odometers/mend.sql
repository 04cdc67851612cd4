-- Puts the mended readings in tire_events.
UPDATE tire_events SET odometer_km = mended.km FROM mended WHERE tire_events.rowid = mended.row;
DROP VIEW meters;
DROP TABLE gauged;
