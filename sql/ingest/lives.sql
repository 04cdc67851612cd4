-- tire_lives: one row per tread life. One with a later life ended in a retread; the last goes on, but for its outcome.
CREATE TEMP TABLE ranked AS
SELECT
    *, row_number() OVER life > 1 AS again,
    km IS NOT DISTINCT FROM first(km) OVER life OR source <> first(source) OVER life AS agrees,
    coalesce(road_axle, arg_max(road_axle, retreads) OVER tire) AS known_axle
FROM (SELECT *, nullif(axle, 'spare'::axle_kind) AS road_axle FROM undated)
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
SELECT source, line, CASE
    WHEN bool_or(axle = 'spare' OR event = 'remove') AND count(known_axle) = 0 THEN 'the tire is a spare, on no axle'
    WHEN count(known_axle) = 0 THEN 'the axle is empty'
    ELSE 'the distance is empty'
END AS reason, starts_with(reason, 'the tire is a spare')
FROM ranked ANTI JOIN unbelieved USING (source, line)
GROUP BY source, line HAVING count(known_axle) = 0 OR count(km) = 0;

INSERT INTO tire_lives
SELECT
    tire_id, max(tire_group) OVER (PARTITION BY tire_id), retreads, road_state(known_axle, retreads), km,
    CASE
        WHEN lead(retreads) OVER tire IS NOT NULL OR event IN ('retread', 'returned') THEN 'retreading'
        WHEN event = 'scrap' THEN 'disposed'
    END,
    CASE WHEN lead(retreads) OVER tire = retreads + 1 THEN road_state(lead(known_axle) OVER tire, retreads + 1) END,
    source, line, price
FROM ranked
WHERE NOT again
WINDOW tire AS (PARTITION BY tire_id ORDER BY retreads)
ORDER BY tire_id, retreads;
