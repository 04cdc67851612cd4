-- log: one row per event that has a place in a history, stored in the order of each tire's history.
CREATE TEMP TABLE log AS
SELECT
    tire_id, least(date, $end) AS date, event, axle, tire_group, retreads, km, vehicle_id, fault, source, line, part,
    price, tread_mm, wheel
FROM typed LEFT JOIN ties USING (source, line, part)
WHERE (date <= $end OR date = 'infinity') AND event IS NOT NULL AND copy IS NOT true
ORDER BY tire_id, typed.date, second, turn
