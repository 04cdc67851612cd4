-- One row per tire that the records put in the store, and never on a wheel or at the plant.
SELECT
    tire_id, any_value(tire_events.tire_group::VARCHAR) AS tire_group, max(tire_events.date) AS since,
    coalesce(max(stated.retreads), 0) AS retreads
FROM tire_events JOIN (SELECT source, line, part, retreads FROM typed) AS stated USING (source, line, part)
WHERE tire_id IN (SELECT tire_id FROM tire_events WHERE event = 'remove' AND state IS NULL)
GROUP BY tire_id
HAVING bool_and(event IN ('remove', 'inspect') AND vehicle_id IS NULL AND fault IS NULL)
ORDER BY tire_id
