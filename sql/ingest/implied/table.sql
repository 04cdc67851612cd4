-- implied: one row per event that the records imply and do not have. It follows the row of log at turn.
CREATE TEMP TABLE implied (
    turn BIGINT, date DATE, event event_kind, km INTEGER, vehicle_id VARCHAR, source INTEGER, line BIGINT,
    at_repair BOOLEAN  -- it came off on the day of its repair, so no record is missing
);
-- late_fits: one row per row of a file that finds a tire on a wheel some time after it was put there. kind is
-- 'lost' for a fit that is missing from within the records. The others are of unknown wear: 'stocktake', 'sighting'
-- for a tire first seen at an inspection, a repair or a removal, and 'used' for one first seen leaving the store.
CREATE TEMP TABLE late_fits (source INTEGER, line BIGINT, kind VARCHAR, date DATE, event event_kind)
