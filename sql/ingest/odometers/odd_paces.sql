-- Marks as faulty each stretch whose km a day is far from its vehicle's, or else from that of its kind of vehicle.
-- Far is over 1.5 times, over $least_km in all, and more sd than chance gives among that many stretches. The sd of the
-- log pace comes from its deciles, so a tenth of the vehicles may do other work.
UPDATE stretches SET km_read = NULL, faulty = NOT coalesce(may_move, false)
FROM (
    WITH paced AS (
        SELECT
            rowid AS row, tire_group, state IN ('trailer', 'retread_trailer') AS towed, vehicle, date, last_day, days,
            km_read, ln(km_read / days) AS pace
        FROM stretches WHERE days >= 14 AND km_read > 0
    ),
    spells AS (  -- the tires of one vehicle share their readings
        SELECT DISTINCT tire_group, towed, vehicle, date, last_day, pace, if(vehicle IS NULL, row, NULL) FROM paced
    ),
    vehicles AS (  -- within three years, since a vehicle slows as it ages
        SELECT DISTINCT vehicle, date, median(pace) OVER near AS usual FROM spells WHERE vehicle IS NOT NULL
        WINDOW near AS (PARTITION BY vehicle ORDER BY date RANGE BETWEEN INTERVAL 3 YEAR PRECEDING AND INTERVAL 3 YEAR FOLLOWING)
        QUALIFY count(*) OVER near >= 3
    ),
    kinds AS (
        SELECT
            tire_group, towed, count(*) AS n, quantile_cont(pace, [0.1, 0.5, 0.9]) AS q,
            quantile_cont(pace - usual, [0.1, 0.9]) AS within
        FROM spells LEFT JOIN vehicles USING (vehicle, date) GROUP BY tire_group, towed HAVING n >= 20
    )
    SELECT row, coalesce(usual, q[2]) AS expected, if(usual IS NULL, q[3] - q[1], within[2] - within[1]) / 2.56 AS sd
    FROM paced JOIN kinds USING (tire_group, towed) LEFT JOIN vehicles USING (vehicle, date)
    WHERE abs(pace - expected) > greatest(ln(1.5), sd * sqrt(2 * ln(10 * n)))
        AND abs(km_read - days * exp(expected)) > $least_km
) AS odd
WHERE stretches.rowid = odd.row
