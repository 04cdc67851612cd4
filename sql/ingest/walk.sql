-- tire_events: one row per row of log, with the stay that it leaves the tire in.
-- The log is stored in order, so each window streams over it with no sort. A tire's first row resets what is carried.
INSERT INTO tire_events
WITH marked AS (
    SELECT
        *, tire_id IS DISTINCT FROM lag(tire_id) OVER () AS first, event = 'fit' AS fit,
        event IN ('retread', 'returned') AS sent, event IN ('scrap', 'exit') AS gone,
        -- A repair that is followed by a fit was done off the wheel.
        event = 'repair' AND lead(event) OVER () IN ('fit', 'repair') AND tire_id = lead(tire_id) OVER () AS away
    FROM log
),
living AS (
    SELECT
        *, NOT (fit OR gone OR last_value(CASE WHEN gone THEN false WHEN fit OR first THEN true END IGNORE NULLS) OVER up) AS stray,
        coalesce(last_value(CASE WHEN gone THEN false WHEN fit THEN true WHEN sent OR first OR away OR event = 'remove' THEN false END IGNORE NULLS) OVER up, false) AS on_wheel,
        nullif(last_value(CASE WHEN tire_group IS NOT NULL THEN enum_code(tire_group)::INTEGER + 1 WHEN first THEN 0 END IGNORE NULLS) OVER up, 0) AS group_number
    FROM marked WINDOW up AS (ROWS UNBOUNDED PRECEDING)
),
placed AS (  -- place: 1 in a tread life, 2 at the plant, 0 in neither
    SELECT
        *, last_value(CASE WHEN fit THEN 1 WHEN sent AND NOT stray THEN 2 WHEN gone OR first THEN 0 END IGNORE NULLS) OVER up AS place,
        last_value(CASE WHEN fit AND retreads IS NOT NULL THEN retreads WHEN sent OR gone OR first THEN -1 END IGNORE NULLS) OVER up AS stated
    FROM living WINDOW up AS (ROWS UNBOUNDED PRECEDING)
),
compared AS (
    SELECT
        *, if(first, 0, lag(place) OVER ()) AS before, lag(gone OR stray) OVER () AS was_gone,
        -- A fit that states other retreads than the last is no move: the event between them is missing.
        coalesce(if(fit AND NOT first, retreads - nullif(lag(stated) OVER (), -1), 0), 0) AS gain,
        (place <> before AND place > 0) OR gain <> 0 AS opens
    FROM placed
),
counted AS (
    SELECT
        *, count(*) FILTER (first OR fit AND before = 0 AND was_gone) OVER up AS tire,
        count(*) FILTER (opens OR first) OVER up AS stay, count(*) FILTER (fit AND before = 2) OVER up AS returns
    FROM compared WINDOW up AS (ROWS UNBOUNDED PRECEDING)
),
numbered AS (  -- retreads are counted from the last number stated, and a casing from the plant has at least one
    SELECT
        *, least(returns + last_value(CASE
            WHEN opens AND before = 0 THEN coalesce(retreads, 0) - returns
            WHEN opens AND fit AND (retreads > 0 OR before = 1) THEN retreads - returns
        END IGNORE NULLS) OVER up, 100) AS done,
        last_value(CASE WHEN opens THEN coalesce(enum_code(axle)::INTEGER + 1, 0) END IGNORE NULLS) OVER up AS axle_number
    FROM counted WINDOW up AS (ROWS UNBOUNDED PRECEDING)
),
named AS (
    SELECT *, CASE place
        WHEN 1 THEN enum_range(NULL::tire_state)[nullif(axle_number, 0) + if(done > 0, 4, 0)]
        WHEN 2 THEN 'retreading'
    END::tire_state AS state
    FROM numbered
)
SELECT
    tire_id, date, event, km, vehicle_id, enum_range(NULL::tire_group_name)[group_number], tire, stay, state,
    CASE WHEN place > 0 THEN done END, on_wheel,
    CASE
        WHEN before = 0 OR NOT (opens OR gone) THEN NULL
        WHEN event = 'scrap' THEN 'disposed'::tire_state
        WHEN gain > 0 THEN 'retreading'::tire_state
        WHEN gain < 0 THEN 'censored'::tire_state
        ELSE coalesce(state, 'censored'::tire_state)
    END,
    coalesce(fault, CASE
        WHEN fit AND opens AND axle IS NULL THEN 'the axle is empty'
        WHEN stray THEN 'the tire had already been scrapped, or had left'
        WHEN place = 0 AND before = 0 AND gone THEN 'no fit comes before it'
        WHEN group_number IS NULL AND opens THEN 'the tire_group is empty'
    END),
    source, line
FROM named
