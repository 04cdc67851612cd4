-- tire_lives: a life with a later one ended in a retread. A tire's last life goes on, unless its outcome says otherwise.
CREATE TEMP TABLE distinct_lives AS
SELECT
    *, row_number() OVER life > 1 AS again, km IS NOT DISTINCT FROM first(km) OVER life OR source <> first(source) OVER life AS agrees,
    coalesce(axle, arg_max(axle, retreads) OVER tire) AS own_axle
FROM undated
WHERE fault IS NULL
WINDOW tire AS (PARTITION BY tire_id), life AS (PARTITION BY tire_id, retreads ORDER BY km DESC, event, source DESC, line);

INSERT INTO set_aside
SELECT source, line, fault, false FROM undated WHERE fault IS NOT NULL
UNION ALL
SELECT source, line, CASE WHEN NOT agrees THEN 'another row gives this life a longer distance' END, false
FROM distinct_lives GROUP BY source, line, agrees HAVING bool_and(again)
UNION ALL
SELECT source, line, if(own_axle IS NULL, 'the axle is empty', 'the distance is empty'), false
FROM distinct_lives GROUP BY source, line, own_axle HAVING own_axle IS NULL OR count(km) = 0;

INSERT INTO tire_lives
SELECT
    tire_id, max(tire_group) OVER (PARTITION BY tire_id), retreads, road_state(own_axle, retreads), km,
    CASE
        WHEN lead(retreads) OVER tire IS NOT NULL OR event IN ('retread', 'returned') THEN 'retreading'
        WHEN event = 'scrap' THEN 'disposed'
    END,
    CASE WHEN lead(retreads) OVER tire = retreads + 1 THEN road_state(lead(own_axle) OVER tire, retreads + 1) END
FROM distinct_lives
WHERE NOT again
WINDOW tire AS (PARTITION BY tire_id ORDER BY retreads)
ORDER BY tire_id, retreads;
