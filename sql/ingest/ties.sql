-- ties: one row per event of a tire that has two at one moment: its turn among them, and whether it is a copy.
-- A fit comes last, unless the tire began the day off its wheel. What came before and what comes next settle that.
CREATE TEMP TABLE ties AS
WITH tied AS (
    FROM typed
    WHERE date IS NOT NULL AND event IS NOT NULL AND hash(tire_id) IN (
        SELECT any_value(hash(tire_id)) FROM typed GROUP BY hash(tire_id, date, second) HAVING count(*) > 1
    )
),
moments AS (
    SELECT
        tire_id, date, second,
        bool_or(event = 'fit') AS fits,
        min(wheel) FILTER (event = 'fit') <> max(wheel) FILTER (event = 'fit') AS rotated,
        max(event) FILTER (event NOT IN ('fit', 'inspect', 'repair', 'returned')) AS leaves,
        min(retreads) FILTER (event = 'fit') <= max(retreads) FILTER (event = 'retread') AS same_tread,
        arg_min(event, (source, line)) FILTER (event IN ('fit', 'remove')) = 'fit' AS written_first,
        CASE WHEN NOT fits THEN leaves WHEN leaves IS NULL THEN 'fit'::event_kind END AS ending,
        min(event) FILTER (event <> 'returned') AS opening
    FROM tied
    GROUP BY tire_id, date, second
),
around AS (
    SELECT
        *, lag(ending IGNORE NULLS) OVER tire AS earlier,
        lead(if(fits AND leaves IS NOT NULL, NULL, opening) IGNORE NULLS) OVER tire AS later
    FROM moments
    WINDOW tire AS (PARTITION BY tire_id ORDER BY date, second)
),
settled AS (
    SELECT tire_id, date, second, fits, CASE
        WHEN NOT fits OR leaves IS NULL OR earlier = 'fit' OR rotated AND leaves = 'remove' THEN false
        WHEN leaves IN ('scrap', 'exit') THEN true
        WHEN same_tread IS NOT NULL THEN same_tread
        WHEN later = 'fit' OR earlier = 'remove' AND leaves = 'remove' THEN true
        WHEN later <> 'scrap' OR earlier IN ('retread', 'remove') THEN false
        ELSE leaves = 'retread' OR written_first
    END AS fit_first
    FROM around
)
SELECT
    source, line, part,
    row_number() OVER (
        PARTITION BY tire_id, date, second, event, if(event = 'fit', (axle, vehicle_id), NULL)
        ORDER BY fault NULLS FIRST, km, retreads, tire_group, source, line
    ) > 1 AND fault IS NULL AS copy,
    row_number() OVER (
        PARTITION BY tire_id, date, second
        ORDER BY CASE
            WHEN fit_first AND event = 'returned' THEN -2
            WHEN fit_first AND event = 'fit' THEN -1
            WHEN fits AND NOT fit_first AND event = 'inspect' THEN 1
            ELSE 0
        END, event, retreads, axle, km, vehicle_id
    )::INTEGER AS turn
FROM tied JOIN settled USING (tire_id, date, second)
