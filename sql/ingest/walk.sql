-- tire_events: one row per row of log, with the stay that it leaves the tire in.
-- The log is stored in order, so each window streams over it with no sort. A last_value carries a fact from the event
-- that sets it to those that follow, and a tire's first row resets it.
INSERT INTO tire_events
WITH marked AS (
    SELECT
        *, tire_id IS DISTINCT FROM lag(tire_id) OVER () AS first,
        event = 'fit' AS fit,
        event = 'retread' OR event = 'returned' AS sent,
        event = 'scrap' OR event = 'exit' AS gone,
        lead(event) OVER () AS next_event
    FROM log
),
living AS (
    SELECT
        *, NOT (fit OR gone OR last_value(CASE
            WHEN gone THEN false WHEN fit OR first THEN true
        END IGNORE NULLS) OVER so_far) AS stray,
        last_value(CASE
            WHEN fit THEN true
            WHEN gone OR sent OR first OR event = 'remove' THEN false
            -- A repair that a fit follows was done off the wheel.
            WHEN event = 'repair' AND next_event IN ('fit', 'repair') AND NOT lead_is_first THEN false
        END IGNORE NULLS) OVER so_far AS on_wheel,
        CASE WHEN last_value(CASE
            WHEN tire_group IS NOT NULL THEN true WHEN first THEN false
        END IGNORE NULLS) OVER so_far THEN last_value(tire_group IGNORE NULLS) OVER so_far END AS known_group
    FROM (SELECT *, lead(first) OVER () AS lead_is_first FROM marked)
    WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
),
placed AS (  -- place: 1 in a tread life, 2 at the plant, 0 in neither
    SELECT
        *, last_value(CASE
            WHEN fit THEN 1 WHEN sent AND NOT stray THEN 2 WHEN gone OR first THEN 0
        END IGNORE NULLS) OVER so_far AS place,
        last_value(CASE
            WHEN fit AND retreads IS NOT NULL THEN retreads WHEN sent OR gone OR first THEN -1
        END IGNORE NULLS) OVER so_far AS stated
    FROM living
    WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
),
compared AS (
    SELECT
        *, if(first, 0, lag(place) OVER ()) AS before,
        lag(gone OR stray) OVER () AS was_gone,
        -- A fit that states other retreads than the last is no move: the event between them is missing.
        coalesce(if(fit AND NOT first, retreads - nullif(lag(stated) OVER (), -1), 0), 0) AS gain,
        (place <> before AND place > 0) OR gain <> 0 AS opens
    FROM placed
),
counted AS (
    SELECT
        *, count(*) FILTER (first OR fit AND was_gone) OVER so_far AS tire,
        count(*) FILTER (first OR opens) OVER so_far AS stay,
        count(*) FILTER (fit AND before = 2) OVER so_far AS returns
    FROM compared
    WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
),
numbered AS (  -- retreads are counted from the last number stated, and a casing from the plant has at least one
    SELECT
        *, least(returns + last_value(CASE
            WHEN opens AND before = 0 AND event = 'returned' THEN greatest(retreads - 1, 0) - returns
            WHEN opens AND before = 0 THEN coalesce(retreads, 0) - returns
            WHEN opens AND fit AND (retreads > 0 OR before = 1) THEN retreads - returns
        END IGNORE NULLS) OVER so_far, 100) AS done,
        last_value(CASE WHEN opens THEN coalesce(axle, 'spare'::axle_kind) END IGNORE NULLS) OVER so_far AS first_axle
    FROM counted
    WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
)
SELECT
    tire_id, date, event, km, vehicle_id, known_group, tire, stay,
    CASE
        WHEN done > $most_retreads THEN NULL
        WHEN place = 1 THEN road_state(first_axle, done)
        WHEN place = 2 THEN 'retreading'::tire_state
    END AS state,
    CASE WHEN place > 0 THEN done END, on_wheel,
    CASE
        WHEN before = 0 OR NOT (opens OR gone) THEN NULL
        WHEN event = 'scrap' THEN 'disposed'::tire_state
        WHEN gain > 0 THEN 'retreading'::tire_state
        WHEN gain < 0 THEN 'censored'::tire_state
        ELSE coalesce(state, 'censored'::tire_state)
    END,
    CASE
        WHEN fault IS NOT NULL THEN fault
        WHEN fit AND opens AND axle IS NULL THEN 'the axle is empty'
        WHEN stray OR gone AND was_gone AND NOT first THEN 'the tire had already been scrapped, or had left'
        WHEN gone AND before = 0 THEN 'no fit comes before it'
        WHEN opens AND done > $most_retreads THEN 'the tire is past the limit of retreads'
        WHEN opens AND known_group IS NULL THEN 'the tire_group is empty'
    END,
    source, line, part, axle, price, tread_mm, wheel
FROM numbered
