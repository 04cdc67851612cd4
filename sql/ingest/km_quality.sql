-- One row: the number of faulty odometer readings, the first few, and the share of the km up to $end that is estimated.
WITH so_far AS (
    SELECT km_read, km * least(($end - date) / (last_day - date), 1) AS km
    FROM runs WHERE date < $end AND days > 0 AND stay IN (SELECT stay FROM runs WHERE metered)
)
SELECT count(*), min((source, line), 3), (SELECT sum(km) FILTER (km_read IS NULL) / sum(km) FROM so_far)
FROM stretches
WHERE faulty
