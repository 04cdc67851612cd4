-- One row of undated per tread life. With a column for each life, part is its retreads, and retreads the tire's latest.
INSERT INTO undated
SELECT
    source, line, part, coalesce(tire_id, concat('row ', source, ':', line)), NULL, NULL, event, axle, tire_group,
    if($across, part, coalesce(retreads, 0)), km, NULL,
    first(fault ORDER BY fault) OVER (PARTITION BY line)
FROM (
    SELECT *, coalesce(
        CASE WHEN $named THEN tire_fault ELSE nullif(tire_fault, 'the tire_id is empty') END,
        event_fault, axle_fault, number_fault,
        CASE WHEN km < 0 THEN 'the odometer runs backwards' WHEN km > $most_km THEN 'the distance is too long for one tread' END,
        CASE WHEN $counted AND retreads IS NULL THEN 'the life or the retreads are empty' END
    ) AS fault
    FROM parsed
)
QUALIFY NOT $across OR km > 0 OR part <= retreads OR part = min(part) OVER (PARTITION BY line)
