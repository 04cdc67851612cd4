-- One row per month from $start on, tire group, axle and product: the fits that are a casing's first record.
-- Part-worn tires, and those that came with a vehicle, within $days of its entry into service, are left out.
SELECT tire_group, axle, date_trunc('month', date) AS month, retreads > 0 AS is_retread, count(*) AS n
FROM (
    SELECT tire_group, axle, date, retreads, vehicle_id, stay FROM tire_events
    QUALIFY tire IS DISTINCT FROM lag(tire) OVER () AND event = 'fit' AND state IS NOT NULL AND date >= $start
)
ANTI JOIN part_worn USING (stay)
LEFT JOIN (SELECT vehicle_id, in_service FROM vehicles) USING (vehicle_id)
WHERE tire_group IS NOT NULL AND (date <= in_service + $days::INTEGER) IS NOT true
GROUP BY ALL
ORDER BY ALL
