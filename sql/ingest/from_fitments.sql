-- Two rows of typed per fitment: the fit (part 0) and its end (part 1), which a running tire has only as a reading.
-- Without times of day, seconds 0 to 3 order a day: an older fitment ends, one of no days passes, a newer one begins.
INSERT INTO typed
WITH fitments AS (
    SELECT
        fit.*, off.date AS date_off, off.second AS second_off, off.km AS km_off, off.tread_mm AS tread_off,
        fit.date = off.date AS no_days,
        CASE
            WHEN off.date IS NULL THEN 'inspect'
            WHEN off.event IS NULL OR off.event IN ('fit', 'repair') THEN 'remove'
            ELSE off.event
        END::event_kind AS outcome,
        CASE
            WHEN fit.tire_fault IS NOT NULL THEN fit.tire_fault
            WHEN fit.date IS NULL THEN coalesce(fit.date_fault, 'date_on is empty')
            WHEN off.date_fault <> 'the date is a placeholder' THEN off.date_fault
            WHEN off.event_fault IS NOT NULL THEN off.event_fault
            WHEN off.date < fit.date THEN 'date_off is before date_on'
            WHEN fit.date < max(off.date) OVER earlier THEN 'the fitment begins before an earlier one ends'
            WHEN off.axle = 'spare' AND off.event = 'remove' THEN NULL -- a spare that is still carried
            WHEN off.date IS NULL AND off.event NOT IN ('fit', 'inspect') THEN 'the row has an outcome and no date_off'
        END AS fault
    FROM parsed AS fit JOIN parsed AS off USING (line)
    WHERE fit.part = 0 AND off.part = 1
    WINDOW earlier AS (PARTITION BY fit.tire_id ORDER BY fit.date GROUPS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)
SELECT
    source, line, 0, tire_id, if(fault IS NULL, date, NULL), second + if(no_days, 1, 3),
    if(axle = 'spare', 'remove', 'fit'), axle, tire_group, retreads, km, vehicle_id, coalesce(fault, axle_fault),
    price, tread_mm, wheel
FROM fitments
UNION ALL
SELECT
    source, line, 1, tire_id, coalesce(date_off, 'infinity'),
    if(no_days, greatest(second, second_off) + 2, coalesce(second_off, 4)),
    outcome, axle, tire_group, retreads, km_off, vehicle_id, NULL, NULL, tread_off, NULL
FROM fitments
WHERE fault IS NULL AND (date_off IS NOT NULL OR km_off > km OR tread_off IS NOT NULL)
