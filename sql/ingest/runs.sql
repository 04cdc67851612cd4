-- runs: one row per stretch of a tread life between two odometer readings, or from the last one to $end.
-- km_read is the difference of the readings. Where that is unknown, km comes from the days and a pace: the tire's own,
-- else its vehicle's, else that of the tires in its state that ran at least as long.
CREATE OR REPLACE TEMP TABLE runs AS
WITH carried AS (
    SELECT
        *, last_value(CASE WHEN event = 'fit' THEN coalesce(vehicle_id, '') ELSE vehicle_id END IGNORE NULLS) OVER (ROWS UNBOUNDED PRECEDING) AS vehicle
    FROM tire_events WHERE date <= $end
),
readings AS (  -- without the events that change nothing and read nothing
    FROM carried
    QUALIFY NOT coalesce(
        stay = lag(stay) OVER () AND ends_as IS NULL AND on_wheel = lag(on_wheel) OVER ()
        AND (odometer_km IS NULL AND vehicle IN ('', lag(vehicle) OVER ()) OR event = 'inspect' AND date = lag(date) OVER () AND lag(odometer_km) OVER () IS NOT NULL),
        false
    )
),
stretches AS (
    SELECT
        stay, tire_group, state, retreads, on_wheel, date, event, odometer_km, nullif(vehicle, '') AS vehicle,
        lead(ends_as) OVER () AS next_state, next_state IS NOT NULL OR coalesce(lead(stay) OVER () = stay, false) AS closed,
        if(closed, lead(date) OVER (), $end) AS last_day, if(on_wheel, last_day - date, 0)::INTEGER AS days,
        closed AND lead(event) OVER () IN ('fit', 'inspect') AND nullif(lead(vehicle) OVER (), '') <> nullif(vehicle, '') AS moves,
        lead(event) OVER () = 'fit' AND (vehicle = '' OR lead(vehicle) OVER () = '') AS may_move,
        CASE WHEN closed THEN lead(odometer_km) OVER () END AS next_km, lead(source) OVER () AS source, lead(line) OVER () AS line
    FROM readings
    QUALIFY state IS NOT NULL AND state <> 'retreading' AND tire_group IS NOT NULL
),
left_behind AS (  -- the odometer of a vehicle that a tire leaves for another, from its other tires on that day
    SELECT vehicle_id AS vehicle, date AS last_day, max(odometer_km) AS left_km
    FROM tire_events WHERE vehicle_id IS NOT NULL GROUP BY ALL
),
measured AS (
    SELECT
        *, nullif(if(moves, left_km, next_km), if(odometer_km = 0 AND days > 0, 0, -1)) - odometer_km AS gain,
        gain NOT BETWEEN 0 AND $most_km * (days + 1) AS wild,
        coalesce(on_wheel AND wild AND NOT may_move, false) AS faulty,
        CASE WHEN NOT on_wheel THEN 0 WHEN NOT wild THEN gain END AS km_read
    FROM stretches LEFT JOIN left_behind USING (vehicle, last_day)
),
paced AS (SELECT *, km_read / days AS pace, least(days // 30, 120) AS months FROM measured WHERE days >= 14 AND km_read > 0),
own AS (SELECT stay, arg_max(pace, date) AS own_pace FROM paced GROUP BY stay),
vehicles AS (SELECT vehicle, arg_max(pace, (last_day, days, pace)) AS vehicle_pace FROM paced GROUP BY vehicle),
peers AS (SELECT tire_group, state, months, sum(round(pace)) AS paces, count(*) AS n FROM paced GROUP BY ALL),
by_age AS (
    SELECT tire_group, state, age, coalesce(
        sum(paces) FILTER (months >= age) / sum(n) FILTER (months >= age), arg_max(paces / n, months)
    ) AS peer_pace
    FROM peers, range(121) AS ages (age) GROUP BY ALL
)
SELECT
    stay, measured.tire_group, measured.state, retreads, date, last_day, days, event, closed, next_state, faulty, source, line, km_read,
    odometer_km IS NOT NULL AS metered,
    coalesce(km_read, if(days = 0, 0, days * coalesce(own_pace, vehicle_pace, peer_pace))) AS km
FROM measured
LEFT JOIN own USING (stay)
LEFT JOIN vehicles USING (vehicle)
LEFT JOIN by_age ON by_age.tire_group = measured.tire_group AND by_age.state = measured.state AND age = least(days // 30, 120)
