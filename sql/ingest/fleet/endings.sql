-- One row per day, vehicle and outcome from $start on: the tires sent for retreading, disposed of, or rejected at the plant.
SELECT
    date, vehicle_id, tire_group,
    CASE WHEN ends_as = 'retreading' THEN 'sent' WHEN was_in = 'retreading' THEN 'rejected' ELSE 'disposed' END AS outcome,
    count(*) AS n
FROM (SELECT date, vehicle_id, tire_group, ends_as, lag(state) OVER () AS was_in FROM placed)
WHERE ends_as IN ('retreading', 'disposed') AND date >= $start
GROUP BY ALL
ORDER BY ALL
