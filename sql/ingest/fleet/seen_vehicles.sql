-- One row per vehicle that the follow-up names: the most tires that it had at once on each kind of axle, its commonest
-- tire group, the day on which its last tire came off for good, and what its first records say about its age.
WITH spells AS (
    SELECT vehicle_id, axle, tire_group, date, if(last, NULL, date + days_after) AS off, odometer_km
    FROM placed WHERE on_wheel AND vehicle_id IS NOT NULL AND axle IS NOT NULL AND tire_group IS NOT NULL
),
changes AS (
    SELECT vehicle_id, axle, date, sum(change) AS change
    FROM (
        SELECT vehicle_id, axle, date, 1 AS change FROM spells
        UNION ALL
        SELECT vehicle_id, axle, off, -1 FROM spells WHERE off IS NOT NULL
    )
    GROUP BY ALL
),
levels AS (
    SELECT
        vehicle_id, axle, date, sum(change) OVER axle_so_far AS tires,
        coalesce(lead(date) OVER axle_so_far, $end + 1) - date AS days
    FROM changes
    WINDOW axle_so_far AS (PARTITION BY vehicle_id, axle ORDER BY date)
),
most AS (  -- a removal that was entered some days late shows one tire too many for those days
    SELECT vehicle_id, axle, coalesce(max(tires) FILTER (days > $overlap AND tires > 0), max(tires)) AS tires
    FROM levels GROUP BY ALL
),
positions AS (
    SELECT
        vehicle_id, coalesce(sum(tires) FILTER (axle = 'steer'), 0) AS steer_tires,
        coalesce(sum(tires) FILTER (axle = 'drive'), 0) AS drive_tires,
        coalesce(sum(tires) FILTER (axle = 'trailer'), 0) AS trailer_tires
    FROM most GROUP BY vehicle_id
),
groups AS (
    SELECT vehicle_id, arg_max(tire_group, (n, tire_group)) AS tire_group
    FROM (SELECT vehicle_id, tire_group, count(*) AS n FROM spells GROUP BY ALL) GROUP BY vehicle_id
),
spans AS (
    SELECT
        vehicle_id, min(date) AS first_seen, if(count(off) = count(*), max(off), NULL) AS emptied,
        count(*) FILTER (date = first_day) AS first_tires,
        min(date) FILTER (odometer_km IS NOT NULL) AS first_read, arg_min(odometer_km, (date, odometer_km)) AS first_km,
        (arg_max(odometer_km, (date, odometer_km)) - first_km)
        / nullif(max(date) FILTER (odometer_km IS NOT NULL) - first_read, 0) AS km_per_day
    FROM (SELECT *, min(date) OVER (PARTITION BY vehicle_id) AS first_day FROM spells)
    GROUP BY vehicle_id
)
FROM positions JOIN groups USING (vehicle_id) JOIN spans USING (vehicle_id) ORDER BY vehicle_id
