-- One row per day that has events, with their number.
SELECT date, count(*) FROM typed WHERE isfinite(date) AND event IS NOT NULL GROUP BY date ORDER BY date
