-- One row per row of raw, as one event or one tread life. A time of day is split off, so that few dates are distinct.
SELECT
    {line} AS line, {part} AS part, {tire_id} AS tire_id, {event} AS event, {axle} AS axle, {tire_group} AS tire_group,
    {retreads} AS retreads, {km} AS km, {km_before} AS km_before, {vehicle_id} AS vehicle_id,
    {wheel} AS wheel, {price} AS price, {tread_mm} AS tread_mm, {factors}
    if(contains({date}, ':'), regexp_replace({date}, '(\d)[ T]\d\d?:\d\d.*', '\1'), {date}) AS date,
    if(
        contains({date}, ':'), regexp_replace(regexp_extract({date}, '\d[ T](\d\d?:\d\d.*)', 1), '[.,]\d+', ''), ''
    ) AS clock
FROM raw
