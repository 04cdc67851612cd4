-- parsed: one row per row of cells, with the meaning of each cell and the faults found in it.
CREATE OR REPLACE TEMP VIEW parsed AS
SELECT
    getvariable('source') AS source, line, part,
    if(i.text IS NULL, upper(tire_id), i.meaning) AS tire_id,
    d.day AS date,
    d.second + c.meaning AS second,
    if(e.meaning = 'fit' AND 'spare' IN (a.meaning::VARCHAR, w.meaning), 'remove'::event_kind, e.meaning) AS event,
    if(w.meaning = 'spare', 'spare'::axle_kind, coalesce(a.meaning, n.meaning)) AS axle,
    coalesce(a.meaning::VARCHAR, n.number::VARCHAR) || ' ' || w.meaning AS wheel,
    g.meaning AS tire_group,
    r.meaning AS retreads,
    try_cast(
        if(k.text IS NULL, plain_km(km), k.meaning) - if(b.text IS NULL, plain_km(km_before), b.meaning) AS INTEGER
    ) AS km,
    if(b.text IS NULL, plain_km(km_before), b.meaning) AS km_before,
    if(v.text IS NULL, upper(vehicle_id), v.meaning) AS vehicle_id,
    p.meaning AS price,
    t.meaning AS tread_mm,
    coalesce(i.fault, g.fault) AS tire_fault,
    coalesce(d.fault, c.fault) AS date_fault,
    e.fault AS event_fault,
    if(n.meaning IS NULL, a.fault, NULL) AS axle_fault,
    coalesce(k.fault, b.fault, r.fault) AS number_fault
FROM cells
LEFT JOIN tire_id_words AS i ON i.text = tire_id
LEFT JOIN (
    SELECT text, meaning::DATE AS day, epoch(meaning::TIME)::INTEGER AS second, fault FROM date_words
) AS d ON d.text = date
LEFT JOIN clock_words AS c ON c.text = clock
LEFT JOIN event_words AS e ON e.text = event
LEFT JOIN axle_words AS a ON a.text = axle
LEFT JOIN tire_group_words AS g ON g.text = tire_group
LEFT JOIN retreads_words AS r ON r.text = retreads
LEFT JOIN km_words AS k ON k.text = km
LEFT JOIN km_words AS b ON b.text = km_before
LEFT JOIN vehicle_id_words AS v ON v.text = vehicle_id
LEFT JOIN wheel_words AS w ON w.text = wheel
LEFT JOIN numbered_axles AS n ON n.vehicle_text = vehicle_id AND n.axle_text = axle AND n.wheel_text = wheel
LEFT JOIN price_words AS p ON p.text = price
LEFT JOIN tread_mm_words AS t ON t.text = tread_mm
