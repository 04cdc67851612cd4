-- One row per set of tied stays in the undated records. Of a visit to the plant they tell only where it led.
-- With $each, no stays are tied, and source and line give the row of each.
WITH stays AS (
    SELECT tire_group, state, retreads, 'km' AS unit, km AS exit, next_state, tire_id, price, source, line
    FROM tire_lives WHERE km > 0 AND state IS NOT NULL
    UNION ALL
    SELECT tire_group, 'retreading', retreads, 'days', NULL, returned_as, tire_id, NULL, source, line
    FROM tire_lives WHERE returned_as IS NOT NULL
)
SELECT
    tire_group, state, retreads, unit, 0 AS entry, exit, next_state, count(*) AS n, if($each, tire_id, NULL) AS tire_id,
    if($each, price, NULL) AS price, if($each, source, NULL) AS source, if($each, line, NULL) AS line
FROM stays
WHERE tire_group IS NOT NULL
GROUP BY ALL
