-- runs: one row per row of stretches, with its km. Without readings, that is its days times a pace: the tire's,
-- else its vehicle's, else that of the tires in its state that ran at least as many months.
CREATE OR REPLACE TEMP TABLE runs AS
WITH paced AS (  -- under 14 days is too short to give a pace, and lives of over 120 months are pooled
    SELECT *, km_read / days AS pace, least(days // 30, 120) AS months FROM stretches WHERE days >= 14 AND km_read > 0
),
tires AS (
    SELECT stay, arg_max(pace, date) AS tire_pace
    FROM paced WHERE stay IN (SELECT stay FROM stretches WHERE km_read IS NULL) GROUP BY stay
),
vehicles AS (
    SELECT vehicle, arg_max(pace, (last_day, days, pace)) AS vehicle_pace
    FROM paced WHERE vehicle IS NOT NULL GROUP BY vehicle
),
peers AS (SELECT tire_group, state, months, sum(round(pace)) AS paces, count(*) AS n FROM paced GROUP BY ALL),
by_age AS (
    SELECT tire_group, state, age, coalesce(
        sum(paces) FILTER (months >= age) / sum(n) FILTER (months >= age), arg_max(paces / n, months)
    ) AS peer_pace
    FROM peers, range(121) AS ages (age)
    GROUP BY ALL
)
SELECT
    stay, tire_group, state, retreads, date, last_day, days, next_state, metered, faulty, km_read, closed, odometer_km,
    coalesce(km_read, days * coalesce(tire_pace, vehicle_pace, peer_pace)) AS km
FROM (SELECT *, least(days // 30, 120) AS age FROM stretches)
LEFT JOIN tires USING (stay)
LEFT JOIN vehicles USING (vehicle)
LEFT JOIN by_age USING (tire_group, state, age)
