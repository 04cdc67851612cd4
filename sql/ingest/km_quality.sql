-- One row: the faulty odometer readings with the first few, and the share of the distance up to $end that is estimated.
SELECT
    count(*) FILTER (faulty),
    min((source, line), 3) FILTER (faulty),
    sum(km * ($end - date) / greatest(last_day - date, $end - date)) FILTER (km_read IS NULL AND date < $end) / sum(km)
FROM runs
WHERE stay IN (SELECT stay FROM runs WHERE metered)
