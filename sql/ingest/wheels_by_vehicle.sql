-- One row per vehicle and pair of axle and wheel cells that name no kind of axle, with its number of rows.
SELECT vehicle_id AS cell, if(v.text IS NULL, upper(vehicle_id), v.meaning) AS vehicle, axle, wheel, count(*) AS n
FROM cells
JOIN axle_words AS a ON a.text = axle AND a.fault IS NOT NULL
LEFT JOIN vehicle_id_words AS v ON v.text = vehicle_id
WHERE vehicle IS NOT NULL
GROUP BY ALL
