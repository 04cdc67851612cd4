-- One row: the day on which distances are censored. Counting removals after the running tires were last read would
-- make lives look short, so all are cut at the usual day of that reading, unless that loses most of the ended stays.
WITH usual AS (
    SELECT quantile_disc(date, 0.5) AS day FROM stretches WHERE NOT closed AND event = 'inspect' AND metered
)
SELECT if(count(*) FILTER (last_day <= day) >= greatest(count(*) / 4, 1), any_value(day), $end)
FROM stretches, usual
WHERE next_state IS NOT NULL AND last_day >= $start
