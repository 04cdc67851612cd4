-- One row per tire on a wheel at the follow-up's end. Its km is known up to its vehicle's last reading.
WITH latest AS (
    SELECT vehicle_id, max(date) AS read_on, arg_max(km, date) AS reading FROM odometers GROUP BY vehicle_id
),
last_run AS (FROM worn QUALIFY date = max(date) OVER (PARTITION BY stay)),
inspected AS (
    SELECT life AS stay, max(date) AS last_inspection FROM placed
    WHERE event = 'inspect' OR tread_mm IS NOT NULL GROUP BY life
),
known AS (
    SELECT
        stay, vehicle_id, read_on >= last_run.date AS later,
        CASE WHEN later THEN read_on WHEN metered THEN last_run.date END AS km_date,
        if(later, reading, last_run.odometer_km) AS last_reading,
        km_before + CASE
            WHEN later AND reading >= last_run.odometer_km THEN reading - last_run.odometer_km
            ELSE km_by(km_date, last_run.date, last_day, km)
        END AS km_known
    FROM (SELECT stay, vehicle_id FROM placed WHERE last AND on_wheel)
    JOIN last_run USING (stay)
    LEFT JOIN latest USING (vehicle_id)
)
SELECT
    stay, now.tire_id, now.vehicle_id, life.tire_group, now.axle, life.axle AS first_axle, life.retreads,
    began AS fitted, now.clock + days_after - life.clock AS days,
    if(km_date IS NULL, NULL, km_known) AS km, if(km_known IS NULL, NULL, km_date) AS km_date,
    if(km_known IS NULL, NULL, last_reading) AS odometer_km, life.price,
    nullif(upper(regexp_replace(now.wheel, '^(steer|drive|trailer|spare) ?', '')), '') AS wheel, last_inspection,
    true AS wear_known
FROM placed AS now JOIN each_stay AS life USING (stay) LEFT JOIN known USING (stay) LEFT JOIN inspected USING (stay)
WHERE last AND on_wheel
ORDER BY now.vehicle_id, now.tire_id
