-- One row per vehicle and day with a reading, in order.
FROM odometers ORDER BY vehicle_id, date
