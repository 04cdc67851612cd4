-- One row per stay that has a level of $factor: its own, else the one before on its casing, else the one after.
WITH given AS (
    SELECT stay, arg_min(level, (event <> 'fit', turn)) AS level
    FROM (SELECT life AS stay, event, turn, source, line FROM placed WHERE part = 0)
    JOIN factor_levels USING (source, line)
    WHERE factor = $factor
    GROUP BY stay
)
SELECT stay, coalesce(
    last_value(level IGNORE NULLS) OVER (casing ROWS UNBOUNDED PRECEDING),
    first_value(level IGNORE NULLS) OVER (casing ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)
) AS level
FROM (SELECT DISTINCT tire, stay FROM placed) LEFT JOIN given USING (stay)
WINDOW casing AS (PARTITION BY tire ORDER BY stay)
