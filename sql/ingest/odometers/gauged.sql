-- gauged: one row per odometer reading of a tire that is on a wheel, or is coming off one.
-- A placeholder counts as 0: a reading that people type for none, if it recurs, or one that is far commoner than any other.
CREATE OR REPLACE TEMP TABLE gauged AS
WITH marked AS (
    SELECT
        rowid AS row, *, tire IS DISTINCT FROM lag(tire) OVER () AS first,
        on_wheel OR NOT first AND lag(on_wheel) OVER () AS on_vehicle
    FROM tire_events
),
recurring AS (
    SELECT odometer_km AS km, count(DISTINCT date) AS days FROM tire_events WHERE odometer_km > 0 GROUP BY ALL HAVING count(*) > 2
),
placeholders AS (
    SELECT km FROM recurring
    QUALIFY days >= 3 AND work.typed_for_none(km) OR days >= 10 AND days > 5 * coalesce(lead(days) OVER (ORDER BY days DESC), 0)
)
SELECT
    row, source, line, date, event, tire_group, if(odometer_km IN (FROM placeholders), 0, odometer_km) AS km,
    nullif(last_value(CASE
        WHEN event = 'fit' OR first THEN coalesce(vehicle_id, '') WHEN on_wheel THEN vehicle_id
    END IGNORE NULLS) OVER so_far, '') AS vehicle,
    count(*) FILTER (event = 'fit' OR first) OVER so_far AS mount,
    last_value(if(event = 'fit', axle = 'trailer', NULL) IGNORE NULLS) OVER so_far IS true AS towed
FROM marked
WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
QUALIFY on_vehicle AND km IS NOT NULL;

-- tire_distances: one row per file whose readings are each tire's own distance, and so no vehicle's odometer. Either
-- nearly every fit on a vehicle that is not new reads 0, or a vehicle's readings fall about as often as they rise.
INSERT INTO tire_distances
WITH daily AS (
    SELECT
        source, vehicle, date, quantile_disc(nullif(km, 0), 0.5) AS reading,
        count(*) FILTER (event = 'fit') AS fits, count(*) FILTER (event = 'fit' AND km = 0) AS zeros
    FROM gauged WHERE vehicle IS NOT NULL GROUP BY ALL
),
compared AS (
    SELECT *, date > min(date) OVER history + 30 AS used, reading < lag(reading IGNORE NULLS) OVER history AS falls
    FROM daily WINDOW history AS (PARTITION BY source, vehicle ORDER BY date)
)
SELECT source FROM compared GROUP BY source
HAVING sum(zeros) FILTER (used) > 0.8 * sum(fits) FILTER (used) OR count(falls) >= 8 AND avg(falls::INTEGER) > 0.3;

-- A series is the readings of one odometer: a vehicle's, or else those of one tire from one fit to the next.
CREATE OR REPLACE TEMP VIEW meters AS
SELECT *, if(vehicle IS NULL OR source IN (FROM tire_distances), mount::UBIGINT, hash(vehicle)) AS series FROM gauged;
