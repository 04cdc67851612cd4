-- tire_lives: one row per tread life. One with a later life ended in a retread; the last goes on, but for its outcome.
CREATE TEMP TABLE ranked AS
SELECT
    *, row_number() OVER life > 1 AS again,
    km IS NOT DISTINCT FROM first(km) OVER life OR source <> first(source) OVER life AS agrees,
    coalesce(axle, arg_max(axle, retreads) OVER tire) AS known_axle
FROM undated
WHERE fault IS NULL
WINDOW
    tire AS (PARTITION BY tire_id),
    life AS (PARTITION BY tire_id, retreads ORDER BY km DESC, event, source DESC, line);

INSERT INTO set_aside
SELECT source, line, fault, false FROM undated WHERE fault IS NOT NULL
UNION ALL
SELECT source, line, if(bool_and(agrees), NULL, 'another row gives this life a longer distance'), false
FROM ranked GROUP BY source, line HAVING bool_and(again)
UNION ALL
SELECT source, line, if(count(known_axle) = 0, 'the axle is empty', 'the distance is empty'), false
FROM ranked GROUP BY source, line HAVING count(known_axle) = 0 OR count(km) = 0;

INSERT INTO tire_lives
SELECT
    tire_id, max(tire_group) OVER (PARTITION BY tire_id), retreads, road_state(known_axle, retreads), km,
    CASE
        WHEN lead(retreads) OVER tire IS NOT NULL OR event IN ('retread', 'returned') THEN 'retreading'
        WHEN event = 'scrap' THEN 'disposed'
    END,
    CASE WHEN lead(retreads) OVER tire = retreads + 1 THEN road_state(lead(known_axle) OVER tire, retreads + 1) END
FROM ranked
WHERE NOT again
WINDOW tire AS (PARTITION BY tire_id ORDER BY retreads)
ORDER BY tire_id, retreads;
