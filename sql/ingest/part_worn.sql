-- part_worn: one row per tread life that began before the records saw it, with the day and odometer when they did.
CREATE OR REPLACE TEMP TABLE part_worn AS
SELECT stay, tire_events.date, vehicle_id, odometer_km, retreads
FROM tire_events SEMI JOIN (FROM late_fits WHERE kind <> 'lost') USING (source, line)
WHERE event = 'fit'
