-- One row per tire of a sample, one in $every: the days, counted from 1970, of its first event and of its scrapping.
SELECT
    min(date) - DATE '1970-01-01' AS born,
    least(min(date) FILTER (event IN ('scrap', 'exit')), $end) - DATE '1970-01-01' AS last_seen,
    bool_or(event = 'scrap') AS scrapped
FROM tire_events
WHERE tire % $every = 0
GROUP BY tire
HAVING bool_or(state IS NOT NULL)
