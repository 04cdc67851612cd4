-- One row: counts of what the warnings about a follow-up speak of.
SELECT
    count(*) FILTER (event = 'fit' AND ends_as = 'retreading') AS unsent,
    count(*) FILTER (event IN ('scrap', 'exit') AND ends_as IS NOT NULL AND date < $start - 1) AS gone_early,
    count(*) FILTER (event IN ('retread', 'returned', 'scrap') AND first) AS unfitted,
    count(*) FILTER (first) AS tires,
    count(*) FILTER (state IS NOT NULL AND on_wheel AND last) AS running
FROM (
    SELECT *, tire IS DISTINCT FROM lag(tire) OVER () AS first, tire IS DISTINCT FROM lead(tire) OVER () AS last
    FROM tire_events
)
