-- Takes the distance from each undated tread life whose odometers cannot be right, and sets its row aside.
-- A life is too long if it lies more sd above the median than chance gives among that many, by the log distance's ninth
-- decile. Lives that begin at 0 all lose theirs if a quarter of them are beyond nearly all others.
CREATE TEMP TABLE unbelieved AS
WITH lives AS (
    SELECT rowid AS row, *, ln(km) AS length FROM undated WHERE fault IS NULL AND km > 0
),
kinds AS (
    SELECT tire_group, axle, retreads > 0 AS retreaded, count(*) AS n, quantile_cont(length, [0.5, 0.9, 0.98]) AS q
    FROM lives WHERE NOT from_zero GROUP BY ALL HAVING n >= 20
),
judged AS (
    SELECT
        row, source, line, from_zero, length > q[3] AS long,
        length > q[1] + greatest(ln(2.5), (q[2] - q[1]) / 1.28 * sqrt(2 * ln(10 * n))) AS too_long
    FROM (SELECT *, retreads > 0 AS retreaded FROM lives) AS life
    LEFT JOIN kinds ON kinds.tire_group = life.tire_group AND kinds.axle = life.axle AND kinds.retreaded = life.retreaded
)
SELECT row, source, line, from_zero FROM judged
QUALIFY too_long OR from_zero AND count(*) FILTER (from_zero AND long) OVER () >= greatest(
    3, count(long) FILTER (from_zero) OVER () / 4
)
UNION ALL
SELECT rowid, source, line, true FROM undated WHERE fault IS NULL AND to_zero;

UPDATE undated SET km = NULL WHERE rowid IN (SELECT row FROM unbelieved);

INSERT INTO set_aside
SELECT source, line, if(
    from_zero, 'an odometer of 0 stands for no reading',
    'the distance is far beyond the others, so an odometer or a digit is mistyped'
), true
FROM unbelieved;
