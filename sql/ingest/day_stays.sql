-- One row per set of tied stays, in days on the wheel or at the plant. Wear before $start is the stay's entry.
-- With $each, no stays are tied. Those of part_worn never are.
WITH spells AS (  -- from one event to the next of the same tire, which tire_events holds in the next row
    SELECT
        stay, tire_group, state, retreads, date, on_wheel OR state = 'retreading' AS wears,
        lead(ends_as) OVER () AS leads_to,
        if(leads_to IS NOT NULL OR lead(stay) OVER () = stay, lead(date) OVER (), $end) AS last_day
    FROM tire_events
    WHERE date <= $end
),
stays AS (
    SELECT
        stay, tire_group, state, retreads, nullif(max(leads_to), 'censored'::tire_state) AS next_state,
        sum(if(wears, greatest(least(last_day, $start - 1) - date, 0), 0)::INTEGER) AS entry,
        sum(if(wears, last_day - date, 0)::INTEGER) AS exit
    FROM spells
    WHERE state IS NOT NULL AND tire_group IS NOT NULL
    GROUP BY stay, tire_group, state, retreads
    HAVING max(last_day) >= $start AND (exit > entry OR exit = 0 AND next_state IS NOT NULL)
)
SELECT
    tire_group, state, retreads, 'days' AS unit, entry, exit, next_state, count(*) AS n,
    if($each OR stay IN (SELECT stay FROM part_worn), stay, NULL) AS stay
FROM stays
GROUP BY ALL
