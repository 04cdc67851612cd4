-- implied: one row per tire that came off its wheel with no record of that, when another was put there.
-- A wheel holds as many tires as its vehicles get there on one day, as duals do, and only that many take their place.
-- A file's wheels are not believed if many tires are recorded as staying on, over $late days after such a change.
INSERT INTO implied
WITH changes AS (
    SELECT vehicle_id, wheel, date, count(DISTINCT tire_id) AS tires, max(km) AS km, min((source, line)) AS place
    FROM log ANTI JOIN (FROM late_fits WHERE kind = 'sighting') USING (source, line)
    WHERE event = 'fit' AND vehicle_id IS NOT NULL AND wheel IS NOT NULL GROUP BY ALL
),
room AS (
    SELECT wheel, quantile_disc(most, 0.8) AS room
    FROM (SELECT vehicle_id, wheel, max(tires) AS most FROM changes GROUP BY ALL) GROUP BY wheel
),
whole AS (SELECT changes.* FROM changes JOIN room USING (wheel) WHERE tires >= room),
carried AS (
    SELECT
        rowid AS turn, source, event, date,
        last_value(if(event IN ('inspect', 'repair'), NULL, event) IGNORE NULLS) OVER tire = 'fit' AS on_wheel,
        last_value(
            if(event = 'fit' OR wheel IS NOT NULL AND vehicle_id IS NOT NULL, {'vehicle': vehicle_id, 'wheel': wheel}, NULL)
            IGNORE NULLS
        ) OVER tire AS seat,
        last_value(if(event = 'fit', date, NULL) IGNORE NULLS) OVER tire AS fitted,
        last_value(retreads IGNORE NULLS) OVER tire AS done,
        lead(event) OVER tire AS next_event, lead(date) OVER tire AS next_date, lead(retreads) OVER tire AS next_done
    FROM log
    WINDOW tire AS (PARTITION BY tire_id ORDER BY rowid)
),
met AS (
    SELECT
        seen.*, whole.date AS off, whole.km, whole.place, (next_date <= off) IS NOT true AS stays_on,
        event = 'repair' AND seen.date = off AS at_repair
    FROM (SELECT *, greatest(date, fitted + 1) AS since FROM carried WHERE on_wheel) AS seen
    ASOF JOIN whole ON whole.vehicle_id = seat.vehicle AND whole.wheel = seat.wheel AND since <= whole.date
)
SELECT
    turn, off,
    CASE
        WHEN next_event IS NULL AND NOT at_repair THEN 'scrap'
        WHEN next_event = 'returned' OR next_done > done THEN 'retread'
        ELSE 'remove'
    END,
    km, seat.vehicle, place[1], place[2], at_repair
FROM met
QUALIFY stays_on AND coalesce(next_event, 'fit') IN ('fit', 'returned')
    AND count(*) FILTER (next_event <> 'fit' AND next_date > off + $late
        OR next_event = 'inspect' AND stays_on) OVER (PARTITION BY source)
        <= 0.2 * count(*) FILTER (event = 'fit') OVER (PARTITION BY source)
