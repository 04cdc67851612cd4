-- sightings: one row per inspection, repair or removal that names a vehicle and an axle which the log does not have
-- the tire on. A row that only repeats where the tire came off, as paperwork does for $late days, is not one.
CREATE TEMP TABLE sightings AS
WITH marked AS (
    SELECT
        rowid AS turn, *, tire_id IS DISTINCT FROM lag(tire_id) OVER () AS first, lag(event) OVER () AS last_event,
        lag(date) OVER () AS last_date, lag(vehicle_id) OVER () AS vehicle_before, lag(wheel) OVER () AS wheel_before,
        lag(km) OVER () AS km_before,
        lead(event) OVER () = 'fit' AND lead(date) OVER () = date AND lead(tire_id) OVER () = tire_id AS fitted_that_day
    FROM log
),
carried AS (  -- a spell runs from one event that moves the tire to the next. was is that event, or 'inspect' for none.
    SELECT
        *, last_value(if(first OR last_event > 'repair'::event_kind, turn, NULL) IGNORE NULLS) OVER so_far AS spell,
        last_value(CASE
            WHEN first THEN 'inspect'::event_kind WHEN last_event > 'repair'::event_kind THEN last_event
        END IGNORE NULLS) OVER so_far AS was,
        last_value(CASE
            WHEN first THEN '' WHEN last_event = 'fit' THEN coalesce(vehicle_before, '') ELSE vehicle_before
        END IGNORE NULLS) OVER so_far AS last_vehicle,
        last_value(CASE
            WHEN first THEN '' WHEN last_event = 'fit' THEN coalesce(wheel_before, '') ELSE wheel_before
        END IGNORE NULLS) OVER so_far AS last_wheel,
        last_value(if(first, -1, km_before) IGNORE NULLS) OVER so_far AS last_km
    FROM marked
    WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
),
found AS MATERIALIZED (
    SELECT *, vehicle_id <> nullif(last_vehicle, '') AS moved FROM carried
    WHERE event NOT IN ('fit', 'returned') AND vehicle_id IS NOT NULL AND axle <> 'spare' AND fault IS NULL AND CASE
        WHEN fitted_that_day AND event IN ('inspect', 'repair') THEN false
        WHEN was = 'inspect' THEN true
        WHEN was IN ('scrap', 'exit') OR date = last_date THEN false
        WHEN was = 'fit' THEN moved AND wheel IS NOT NULL
        ELSE moved OR wheel <> nullif(last_wheel, '') OR (km > nullif(last_km, -1) OR last_vehicle = '')
            AND (event = 'inspect' OR date > last_date + $late::INTEGER)
    END
)
SELECT
    turn, tire_id, date, event, axle, tire_group, km, vehicle_id, source, line, wheel,
    if(was = 'inspect' OR event <> 'retread', retreads, NULL) AS retreads,
    row_number() OVER (PARTITION BY spell ORDER BY turn) = 1 AS opens_spell,
    if(was = 'inspect' AND opens_spell, NULL, last_date) AS tire_seen
FROM found
-- A tire that is fitted, taken off and fitted again in one day has lost the first of those fits, as a copy.
ANTI JOIN (
    SELECT tire_id, date FROM typed JOIN ties USING (source, line, part) WHERE copy AND event = 'fit'
) USING (tire_id, date)
QUALIFY opens_spell OR moved AND wheel IS NOT NULL AND date > last_date
