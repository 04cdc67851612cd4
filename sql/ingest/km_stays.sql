-- One row per set of tied tread lives, in whole kilometres from $start to $end. Within a run, distance grows evenly.
-- With $each, no stays are tied. Those of part_worn never are.
WITH stays AS (
    SELECT
        stay, tire_group, state, retreads,
        nullif(max(next_state) FILTER (last_day <= $end), 'censored'::tire_state) AS ended_as,
        round(sum(km * CASE
            WHEN date >= $start THEN 0 WHEN last_day <= $start THEN 1 ELSE ($start - date) / (last_day - date)
        END)) AS worn,
        round(sum(km * CASE
            WHEN last_day <= $end THEN 1 WHEN date >= $end THEN 0 ELSE ($end - date) / (last_day - date)
        END)) AS exit,
        bool_or(days > 0 AND last_day >= $start) AS at_risk
    FROM runs
    GROUP BY stay, tire_group, state, retreads
    HAVING max(last_day) >= $start AND count(km) = count(*) AND bool_or(metered) AND NOT bool_or(faulty)
        AND (exit > 0 OR sum(days) <= 30)  -- or else the odometer stood still
)
SELECT
    tire_group, state, retreads, 'km' AS unit, greatest(least(worn, exit - 1), 0) AS entry, exit,
    ended_as AS next_state, count(*) AS n,
    if($each OR stay IN (SELECT stay FROM part_worn), stay, NULL) AS stay
FROM stays
WHERE exit > worn OR ended_as IS NOT NULL AND (at_risk OR exit = 0)
GROUP BY ALL
