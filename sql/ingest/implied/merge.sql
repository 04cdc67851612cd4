-- Puts the implied events in log, each in its place.
CREATE OR REPLACE TEMP TABLE log AS
SELECT * EXCLUDE (turn) FROM (
    SELECT rowid AS turn, * FROM log
    UNION ALL BY NAME
    SELECT implied.* EXCLUDE (at_repair), tire_id, 2::TINYINT AS part FROM implied JOIN log ON log.rowid = turn
)
ORDER BY turn, part = 2
