-- One row per tire that is at the plant or in store at the follow-up's end.
WITH since AS (
    SELECT stay, max(date) FILTER (event = 'returned') AS back, max(date) FILTER (was_on AND NOT on_wheel) AS taken_off
    FROM (SELECT *, lag(on_wheel) OVER () AS was_on FROM placed)
    GROUP BY stay
),
distances AS (SELECT stay, arg_max_null(km_before + km, date) AS km FROM worn WHERE metered GROUP BY stay)
SELECT
    stay, now.tire_id, now.vehicle_id, life.tire_group,
    CASE WHEN life.state <> 'retreading' THEN 'store' WHEN back IS NULL THEN 'plant' ELSE 'ready' END AS place,
    CASE place WHEN 'store' THEN taken_off WHEN 'plant' THEN began ELSE back END AS since,
    if(place = 'store', life.axle, NULL) AS first_axle, life.retreads, now.clock - life.clock AS days,
    if(place = 'store', km, 0) AS km, life.price
FROM placed AS now JOIN each_stay AS life USING (stay) JOIN since USING (stay) LEFT JOIN distances USING (stay)
WHERE last AND NOT on_wheel AND now.state IS NOT NULL
ORDER BY now.tire_id
