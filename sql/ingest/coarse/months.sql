-- One row for the fits and one for the ends of tread lives: their number, and for their commonest day of the month,
-- the calendar months that it falls in and its share.
WITH days AS (
    SELECT event = 'fit' AS fit, date, count(*) AS n FROM tire_events
    WHERE event IN ('fit', 'retread', 'scrap') GROUP BY ALL
),
stamps AS (
    SELECT fit, if(date = last_day(date), 31, day(date)) AS stamp, sum(n) AS n, list(DISTINCT month(date)) AS months
    FROM days GROUP BY ALL
)
SELECT fit, sum(n), len(arg_max(months, n)), max(n) / sum(n) FROM stamps GROUP BY fit
