-- One row per row of track_record, with its tires by region and size: those sold, and the sum of each method's misses.
SELECT *
FROM track_record
LEFT JOIN (
    SELECT
        run_id, scope, scenario, period, 1 AS months, product, channel, sum(actual) AS actual_by_size,
        sum(abs(forecast - actual)) AS miss_by_size,
        CASE WHEN count(last_year) = count(*) THEN sum(abs(last_year - actual)) END AS last_year_miss_by_size
    FROM track_record_by_size
    GROUP BY run_id, scope, scenario, period, product, channel
    HAVING count(*) > 1
) USING (run_id, scope, scenario, period, months, product, channel)
ORDER BY run_id, scope, scenario, period, product, channel
