-- One row per fit from $start on that began a tread life. It is original if the tire came with its vehicle: within
-- $days of the entry into service, and before any tire came off that vehicle. Part-worn tires are left out.
WITH first_off AS (
    SELECT vehicle_id, min(date) AS first_off FROM placed
    WHERE ends_as IN ('retreading', 'disposed') AND event <> 'fit' GROUP BY vehicle_id
)
SELECT
    stay, began AS date, tire_id, vehicle_id, axle, tire_group, retreads, price, is_bought,
    if(began <= in_service + $days::INTEGER AND (began < first_off) IS NOT false, 'original', 'replacement') AS channel
FROM each_stay ANTI JOIN part_worn USING (stay)
LEFT JOIN vehicles USING (vehicle_id) LEFT JOIN first_off USING (vehicle_id)
WHERE state <> 'retreading' AND began >= $start
ORDER BY began, stay
