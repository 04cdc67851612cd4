-- One row of typed per row of an event log. Without its tire, day or event, a row has no place in a history.
INSERT INTO typed
SELECT
    source, line, part, tire_id, if(tire_fault IS NULL, date, NULL), second, event, axle, tire_group, retreads, km, vehicle_id,
    coalesce(
        tire_fault, date_fault, CASE WHEN date IS NULL THEN 'the date is empty' END,
        event_fault, CASE WHEN event IS NULL THEN 'the event is empty' END,
        CASE WHEN event = 'fit' THEN axle_fault END
    )
FROM parsed
