-- late_fits: one row per fit that only lists a tire which was on its wheel already.
-- A vehicle's records must open with fits of unseen tires on most of its wheels within $days, with nothing taken off.
-- That is a stocktake if the depths are plainly part worn. It is one too if half of the vehicles that were not new
-- open so within $weeks weeks of one day, unless their depths are those of new tires.
INSERT INTO late_fits
WITH seen AS (
    SELECT
        vehicle_id, min(date) AS first_day, min(date) FILTER (event NOT IN ('fit', 'inspect')) AS first_off,
        count(DISTINCT wheel) AS wheels, bit_or(1 << enum_code(axle)::INTEGER) FILTER (axle <> 'spare') AS axles,
        arg_min(km, (date, km)) FILTER (km IS NOT NULL) AS first_km
    FROM log WHERE vehicle_id IS NOT NULL GROUP BY vehicle_id
),
aged AS (  -- is_old is null where nothing tells
    SELECT seen.*, coalesce(first_day > in_service + $days::INTEGER, first_km > $young_km) AS is_old
    FROM seen LEFT JOIN vehicles USING (vehicle_id)
),
new_depths AS (
    SELECT tire_group, axle, coalesce(retreads, 0) > 0 AS is_retread, quantile_disc(tread_mm, 0.9) AS new_mm
    FROM log WHERE event = 'fit' AND tread_mm > 0 GROUP BY ALL
),
firsts AS MATERIALIZED (  -- the fits that are a tire's first record, with their depth as a share of a new tire's
    SELECT source, line, date, vehicle_id, axle, tread_mm / new_mm AS share
    FROM (
        SELECT source, line, date, vehicle_id, axle, tire_group, tread_mm, coalesce(retreads, 0) > 0 AS is_retread
        FROM log QUALIFY tire_id IS DISTINCT FROM lag(tire_id) OVER () AND event = 'fit' AND fault IS NULL
    )
    LEFT JOIN new_depths USING (tire_group, axle, is_retread)
),
opening AS (
    FROM firsts JOIN aged USING (vehicle_id) WHERE date <= first_day + $days::INTEGER AND (date < first_off) IS NOT false
),
whole AS (
    SELECT
        vehicle_id, first_day, is_old, avg(share) AS depth,
        depth < 0.6 OR depth < 0.8 AND max(share) - min(share) > 0.1 AS is_worn
    FROM opening GROUP BY vehicle_id, first_day, is_old, wheels, axles
    HAVING count(*) >= greatest(4, 0.7 * wheels) AND bit_or(1 << enum_code(axle)::INTEGER) & axles = axles
),
timed AS (
    SELECT *, abs(first_day - quantile_disc(first_day, 0.5) FILTER (is_old OR is_worn) OVER ()) <= 7 * $weeks AS together
    FROM whole
),
campaign AS (
    SELECT count(*) >= greatest(5, (SELECT count(*) / 2 FROM aged WHERE is_old)) AND (avg(depth) > 0.9) IS NOT true AS held
    FROM timed WHERE together AND (is_old OR is_worn)
),
taken AS MATERIALIZED (
    SELECT source, line, date FROM opening SEMI JOIN (
        FROM timed, campaign WHERE is_worn OR held AND if(together, is_old IS NOT false, is_old AND depth IS NULL)
    ) USING (vehicle_id)
)
SELECT source, line, 'stocktake', date, 'fit' FROM taken
UNION ALL  -- records that began late have also missed the first fits of the part-worn tires that were in store
SELECT source, line, 'used', date, 'fit' FROM firsts ANTI JOIN taken USING (source, line)
WHERE share < 0.7 AND (SELECT count(*) FROM taken) + (SELECT count(*) FROM sightings WHERE tire_seen IS NULL)
    > (SELECT count(*) / 10 FROM firsts)
