-- One row per tread depth that was read in a tread life, with the wear until then.
SELECT
    life.stay, life.tire_id, life.tire_group, life.retreads, seen.vehicle_id, seen.axle, seen.date,
    seen.clock - life.clock AS days,
    CASE WHEN metered THEN km_before + km_by(seen.date, worn.date, last_day, km) END AS km, tread_mm, event
FROM (FROM placed WHERE tread_mm IS NOT NULL) AS seen
JOIN each_stay AS life ON life.stay = seen.life
ASOF LEFT JOIN worn ON worn.stay = seen.life AND seen.date >= worn.date
WHERE life.state <> 'retreading'
ORDER BY turn
