-- each_stay: one row per stay, as it began. A price stays with its tread.
CREATE OR REPLACE TEMP TABLE each_stay AS
WITH facts AS (
    SELECT stay, arg_min(vehicle_id, turn) AS vehicle_id, arg_min(price, turn) FILTER (event = 'fit') AS price
    FROM placed GROUP BY stay
)
SELECT
    stay, tire, tire_id, facts.vehicle_id, tire_group, state, retreads, date AS began, clock, axle, facts.price,
    first AS is_bought
FROM placed JOIN facts USING (stay)
WHERE opens AND state IS NOT NULL AND tire_group IS NOT NULL;

-- odometers: one row per vehicle and day with a reading. A tire at the plant or in store reads no vehicle's odometer.
CREATE OR REPLACE TEMP TABLE odometers AS
SELECT vehicle_id, date, quantile_disc(odometer_km, 0.5) AS km
FROM (FROM placed QUALIFY on_wheel OR NOT first AND lag(on_wheel) OVER ())
WHERE vehicle_id IS NOT NULL AND odometer_km IS NOT NULL AND source NOT IN (FROM tire_distances)
GROUP BY ALL;

-- worn: one row per tread life and day on which a run of it begins, with the km before the run.
CREATE OR REPLACE TEMP TABLE worn AS
WITH daily AS (
    SELECT
        stay, date, max(last_day) AS last_day, sum(km) AS km, count(km) < count(*) AS unknown,
        bool_or(metered) AS metered, arg_max_null(odometer_km, (last_day, NOT closed)) AS odometer_km
    FROM runs GROUP BY stay, date
)
SELECT
    stay, date, last_day, km, odometer_km, bool_or(metered) OVER (PARTITION BY stay) AS metered,
    CASE WHEN bool_or(unknown) OVER earlier IS NOT true THEN coalesce(sum(km) OVER earlier, 0) END AS km_before
FROM daily
WINDOW earlier AS (PARTITION BY stay ORDER BY date ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING);

CREATE OR REPLACE TEMP MACRO km_by(day, first_day, last_day, km) AS
CASE WHEN day >= last_day AND last_day > first_day THEN km WHEN day <= first_day THEN 0
ELSE km * (day - first_day) / greatest(last_day - first_day, day - first_day) END;
