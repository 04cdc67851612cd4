-- placed: one row per event in a stay, in order, with the vehicle and axle that the tire is on or was last on.
-- life is the stay whose tread the event saw: for a tire sent for retreading, the one that ends.
CREATE OR REPLACE TEMP TABLE placed AS
WITH carried AS (
    SELECT
        *, row_number() OVER () AS turn, tire IS DISTINCT FROM lag(tire) OVER () AS first,
        tire IS DISTINCT FROM lead(tire) OVER () AS last,
        stay IS DISTINCT FROM lag(stay) OVER () AS opens,
        if(ends_as IS NOT NULL AND event IN ('retread', 'returned'), lag(stay) OVER (), stay) AS life,
        if(on_wheel, if(last, $end, lead(date) OVER ()) - date, 0)::INTEGER AS days_after
    FROM tire_events
)
SELECT
    * EXCLUDE (vehicle_id, axle, wheel),
    nullif(last_value(CASE
        WHEN event = 'fit' OR first THEN coalesce(vehicle_id, '') WHEN on_wheel THEN vehicle_id
    END IGNORE NULLS) OVER so_far, '') AS vehicle_id,
    last_value(if(event = 'fit', axle, NULL) IGNORE NULLS) OVER so_far AS axle,
    nullif(last_value(if(event = 'fit', coalesce(wheel, ''), wheel) IGNORE NULLS) OVER so_far, '') AS wheel,
    (sum(days_after) OVER so_far - days_after)::BIGINT AS clock  -- days on wheels; only differences within a tire count
FROM carried
WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
