-- Puts a fit in log before each of the sightings, and lists it in late_fits.
-- If the records had seen the tire or its wheel before, the fit was lost. It is dated halfway between the two records,
-- or on the day that the wheel was left empty. Otherwise the tire was there already, and the fit has the sighting's day.
CREATE TEMP TABLE implied_fits AS
WITH on_vehicles AS (
    SELECT *, coalesce(wheel, axle::VARCHAR) AS seat FROM log
    WHERE vehicle_id IN (SELECT vehicle_id FROM sightings) AND axle IS NOT NULL AND event <> 'returned'
),
single AS (  -- the codes that name one wheel. Of duals or of a whole axle, only an inspection has seen every tire.
    SELECT wheel AS seat
    FROM (SELECT wheel, count(*) AS tires FROM on_vehicles WHERE wheel IS NOT NULL GROUP BY vehicle_id, wheel, date, event)
    GROUP BY wheel HAVING avg(tires) < 1.2
),
visits AS (
    SELECT
        vehicle_id, seat, date AS wheel_seen,
        bool_or(event NOT IN ('fit', 'inspect', 'repair')) AND NOT bool_or(event = 'fit') AS emptied
    FROM on_vehicles WHERE event = 'inspect' OR seat IN (FROM single) GROUP BY ALL
),
sizes AS (SELECT vehicle_id, axle, max(tire_group) AS usual_group FROM on_vehicles GROUP BY ALL),
dated AS (
    SELECT sightings.*, wheel_seen, emptied, greatest(wheel_seen, tire_seen) AS since
    FROM sightings ASOF LEFT JOIN visits
        ON visits.vehicle_id = sightings.vehicle_id AND seat = coalesce(wheel, axle::VARCHAR) AND date > wheel_seen
)
SELECT
    turn, tire_id, axle, coalesce(tire_group, usual_group) AS tire_group, retreads, vehicle_id, source, line, wheel,
    CASE
        WHEN since IS NULL THEN date WHEN emptied AND since = wheel_seen THEN since
        ELSE since + ((date - since + 1) // 2)::INTEGER
    END AS date,
    if(since IS NULL, km, NULL) AS km, if(since IS NULL, 'sighting', 'lost') AS kind, event AS seen_at
FROM dated JOIN sizes USING (vehicle_id, axle)
WHERE coalesce(tire_group, usual_group) IS NOT NULL;

INSERT INTO late_fits SELECT source, line, kind, date, seen_at FROM implied_fits;

CREATE OR REPLACE TEMP TABLE log AS
SELECT * EXCLUDE (turn) FROM (
    SELECT rowid AS turn, * FROM log
    UNION ALL BY NAME
    SELECT * EXCLUDE (kind, seen_at), 'fit'::event_kind AS event, 2::TINYINT AS part FROM implied_fits
)
ORDER BY turn, part <> 2;

DROP TABLE implied_fits
