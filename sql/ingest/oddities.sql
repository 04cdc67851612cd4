-- One row: the counts behind the alerts about a follow-up.
WITH marked AS (
    SELECT
        *, tire IS DISTINCT FROM lag(tire) OVER () AS first, tire IS DISTINCT FROM lead(tire) OVER () AS last,
        lag(state) OVER () = 'retreading' AND retreads <= lag(retreads) OVER () AS same_count
    FROM tire_events
)
SELECT
    count(*) FILTER (event = 'fit' AND ends_as = 'retreading') AS unsent,
    count(*) FILTER (event = 'fit' AND same_count AND NOT first) AS uncounted,
    -- The day before the start does not count, since rounding a moment to its day can put an event there.
    count(*) FILTER (date < $start - 1 AND ends_as IS NOT NULL AND event IN ('scrap', 'exit')) AS gone_early,
    count(*) FILTER (first AND (event = 'retread' OR event = 'scrap')) AS unfitted,
    count(*) FILTER (first) AS tires,
    count(*) FILTER (last AND on_wheel) AS running
FROM marked
