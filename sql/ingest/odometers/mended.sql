-- mended: one row per wrong reading, with the value that its series gives for that day, if any. That goes in tire_events.
INSERT INTO mended
WITH sound AS (
    SELECT series, date, quantile_disc(km, 0.5) AS km
    FROM meters SEMI JOIN wrong USING (series) ANTI JOIN wrong USING (series, date, km) GROUP BY ALL
)
SELECT
    row, source, line, now.km AS was,
    CASE WHEN earlier.date = now.date THEN earlier.km WHEN later.km >= earlier.km THEN round(
        earlier.km + (later.km - earlier.km) * ((now.date - earlier.date) / (later.date - earlier.date))
    ) END::INTEGER AS km
FROM (FROM meters SEMI JOIN wrong USING (series, date, km) ANTI JOIN work.trusted USING (source)) AS now
ASOF LEFT JOIN sound AS earlier ON earlier.series = now.series AND now.date >= earlier.date
ASOF LEFT JOIN sound AS later ON later.series = now.series AND now.date <= later.date;

UPDATE tire_events SET odometer_km = mended.km FROM mended WHERE tire_events.rowid = mended.row
