-- One row per row of a file that is rejected, or is wholly a copy (null reason).
SELECT
    source, line, min(reason) AS reason, bool_and(excused) AS excused,
    (SELECT min(date) FROM typed WHERE typed.source = set_aside.source AND typed.line = set_aside.line) AS date
FROM set_aside
GROUP BY source, line
HAVING min(reason) IS NOT NULL OR (source, line) NOT IN (
    SELECT (source, line) FROM tire_events SEMI JOIN set_aside USING (source, line)
)
ORDER BY source, line
