-- Adds to set_aside the dated rows that are rejected or are copies. A file cut at a date has ends without beginnings.
INSERT INTO set_aside
SELECT source, line, fault, false FROM typed WHERE date IS NULL OR event IS NULL
UNION ALL
SELECT source, line, $late, $excused FROM typed WHERE date > $end AND part = 0 AND event IS NOT NULL
UNION ALL
SELECT source, line, fault, fault = 'no fit comes before it' FROM tire_events WHERE fault IS NOT NULL
UNION ALL
SELECT source, line, NULL, true FROM ties GROUP BY source, line HAVING bool_and(copy)
