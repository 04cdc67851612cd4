-- implied: one row per event that the records imply and do not have. It follows the row of log at turn.
CREATE TEMP TABLE implied (
    turn BIGINT, date DATE, event event_kind, km INTEGER, vehicle_id VARCHAR, source INTEGER, line BIGINT
)
