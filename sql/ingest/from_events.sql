-- One row of typed per row of an event log. Without its tire, day or event, a row has no place in a history.
INSERT INTO typed
SELECT
    source, line, part, tire_id, if(tire_fault IS NULL, date, NULL), second, event, axle, tire_group, retreads, km,
    vehicle_id,
    CASE
        WHEN tire_fault IS NOT NULL THEN tire_fault
        WHEN date IS NULL OR second IS NULL THEN coalesce(date_fault, 'the date is empty')
        WHEN event IS NULL THEN coalesce(event_fault, 'the event is empty')
        WHEN event = 'fit' THEN axle_fault
    END,
    price, tread_mm, wheel
FROM parsed
