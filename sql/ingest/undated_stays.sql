-- One row per set of tied stays in the undated records. Of a visit to the plant they tell only where it led.
SELECT tire_group, state, retreads, 'km' AS unit, 0 AS entry, km AS exit, next_state, count(*) AS n
FROM tire_lives
WHERE km > 0 AND state IS NOT NULL AND tire_group IS NOT NULL
GROUP BY ALL
UNION ALL
SELECT tire_group, 'retreading', retreads, 'days', 0, NULL, returned_as, count(*)
FROM tire_lives
WHERE returned_as IS NOT NULL AND tire_group IS NOT NULL
GROUP BY ALL
