-- stretches: one row per part of a tread life between two odometer readings, or from the last one to $end.
-- km_read is the difference of the readings, where both are given, of one vehicle, and can be believed.
CREATE OR REPLACE TEMP TABLE stretches AS
WITH carried AS (
    SELECT *, nullif(last_value(
        if(event = 'fit', coalesce(vehicle_id, ''), vehicle_id) IGNORE NULLS
    ) OVER (ROWS UNBOUNDED PRECEDING), '') AS vehicle
    FROM tire_events
    WHERE date <= $end
),
readings AS (  -- without the events that change nothing and read nothing new
    FROM carried
    QUALIFY (
        stay = lag(stay) OVER () AND ends_as IS NULL AND on_wheel = lag(on_wheel) OVER () AND (
            odometer_km IS NULL AND (vehicle <> lag(vehicle) OVER ()) IS NOT true
            OR event = 'inspect' AND date = lag(date) OVER () AND lag(odometer_km) OVER () IS NOT NULL
        )
    ) IS NOT true
),
paired AS (
    SELECT
        stay, tire_group, state, retreads, on_wheel, date, event, odometer_km, vehicle,
        lead(ends_as) OVER () AS next_state,
        next_state IS NOT NULL OR (lead(stay) OVER () = stay) IS true AS closed,
        if(closed, lead(date) OVER (), $end) AS last_day,
        if(on_wheel, last_day - date, 0)::INTEGER AS days,
        closed AND lead(event) OVER () IN ('fit', 'inspect') AND lead(vehicle) OVER () <> vehicle AS moves,
        lead(event) OVER () = 'fit' AND moves IS NULL AS may_move,
        CASE WHEN closed THEN lead(odometer_km) OVER () END AS next_km,
        lead(source) OVER () AS source, lead(line) OVER () AS line
    FROM readings
    QUALIFY state <> 'retreading' AND tire_group IS NOT NULL
),
left_behind AS (  -- the odometer of a vehicle that a tire leaves for another, from its other tires on that day
    SELECT vehicle_id AS vehicle, date AS last_day, max(odometer_km) AS left_km
    FROM tire_events WHERE vehicle_id IS NOT NULL GROUP BY ALL
),
measured AS (
    SELECT
        *, if(moves, left_km, next_km) AS last_km,
        CASE WHEN last_km > 0 OR odometer_km > 0 OR days = 0 THEN last_km - odometer_km END AS gain,  -- 0 to 0: unread
        gain NOT BETWEEN 0 AND $most_km * (days + 1) AS wild
    FROM paired LEFT JOIN left_behind USING (vehicle, last_day)
)
SELECT
    stay, tire_group, state, retreads, vehicle, event, date, last_day, days, closed, next_state, source, line,
    odometer_km, odometer_km IS NOT NULL AS metered, may_move,
    (on_wheel AND wild AND NOT may_move) IS true AS faulty,
    CASE WHEN days = 0 AND wild IS NOT false OR NOT on_wheel THEN 0 WHEN NOT wild THEN gain END AS km_read
FROM measured
