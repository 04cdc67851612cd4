-- One row of undated per tread life. With a column for each life, part is its retreads and retreads the tire's latest.
-- A 0 after a finished life is a tread just begun, unless the tire is scrapped or the file writes 0 for unused lives.
INSERT INTO undated
WITH judged AS (
    SELECT *, coalesce(
        if($named, tire_fault, nullif(tire_fault, 'the tire_id is empty')), event_fault, axle_fault, number_fault,
        CASE
            WHEN km < 0 AND NOT work.typed_for_none(km + km_before) THEN 'the odometer runs backwards'
            WHEN km > $most_km THEN 'the distance is too long for one tread'
            WHEN retreads IS NULL AND NOT $across THEN 'the life or the retreads are empty'
        END
    ) AS fault, lag(km) OVER (PARTITION BY line ORDER BY part) AS km_earlier
    FROM parsed
),
unused AS (
    SELECT count(*) FILTER (km IS NULL AND part > 0) > count(*) FILTER (km = 0 AND km_earlier = 0) AS are_empty FROM judged
)
SELECT
    source, line, part, coalesce(tire_id, concat('row ', source, ':', line)), NULL, NULL, event,
    axle, tire_group, if($across, part, retreads), km, NULL, min(fault) OVER same_row,
    if($across AND part > 0, NULL, price), NULL, $readings AND work.typed_for_none(km_before), km < 0
FROM judged, unused
WINDOW same_row AS (PARTITION BY line)
QUALIFY km > 0 OR part <= retreads OR part = min(part) OVER same_row
    OR km = 0 AND km_earlier > 0 AND are_empty AND retreads IS NULL AND event IS DISTINCT FROM 'scrap'
