-- implied: one row per tire that was last seen on a vehicle that has since left the fleet, and so left with it.
INSERT INTO implied
WITH last_seen AS (
    SELECT
        max(rowid) AS turn, max(date) AS date, arg_max((source, line), rowid) AS place,
        arg_max_null(vehicle_id, rowid) FILTER (event = 'fit' OR vehicle_id IS NOT NULL) AS vehicle_id
    FROM log
    GROUP BY tire_id
    HAVING arg_max(event, rowid) FILTER (event NOT IN ('inspect', 'repair')) = 'fit'
)
SELECT turn, out_of_service, 'exit', NULL, vehicle_id, place[1], place[2], false
FROM last_seen JOIN vehicles USING (vehicle_id) ANTI JOIN implied USING (turn)
WHERE out_of_service BETWEEN date AND $end
