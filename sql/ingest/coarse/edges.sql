-- One row per stay: for its beginning and for its end, the days from the date given to the middle of the time in which
-- it happened, and that time's length. A tire that is put on when another is found gone shares that one's time.
WITH marked AS (
    SELECT
        stay, date, event, vehicle_id, on_wheel, ends_as, lag(stay) OVER () AS ended,
        stay IS DISTINCT FROM ended AS opens, tire IS DISTINCT FROM lead(tire) OVER () AS last,
        coalesce(vehicle_id, lag(vehicle_id) OVER ()) AS vehicle,
        CASE
            WHEN $inspections AND event IN ('retread', 'scrap') AND ends_as IS NOT NULL AND lag(on_wheel) OVER ()
            THEN date - lag(date) OVER ()
        END AS unseen
    FROM tire_events
),
found AS (SELECT vehicle AS vehicle_id, date, max(unseen) AS vacated FROM marked GROUP BY ALL),
timed AS (
    SELECT
        *, if(event = 'fit', $fit_months, $removal_months) AS monthly,
        if(monthly, day(last_day(date)), coalesce(if(event = 'fit', vacated, unseen), 0)) AS width,
        if(monthly, (width + 1) / 2 - day(date), -width / 2) AS shift
    FROM marked LEFT JOIN found USING (vehicle_id, date)
),
ends AS (
    SELECT ended AS stay, shift, width FROM timed WHERE ends_as IS NOT NULL
    UNION ALL
    SELECT stay, if($inspections AND on_wheel, date - $end, $overrun), 0 FROM timed WHERE last AND event NOT IN ('scrap', 'exit')
)
SELECT
    stay, begins.shift AS begin_shift, begins.width AS begin_width,
    coalesce(ends.shift, 0) AS end_shift, coalesce(ends.width, 0) AS end_width
FROM (FROM timed WHERE opens) AS begins LEFT JOIN ends USING (stay)
