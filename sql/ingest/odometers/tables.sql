-- The tables that gauged.sql and mended.sql fill. They stay empty in a follow-up without odometers.
CREATE TEMP TABLE tire_distances (source INTEGER);
CREATE TEMP TABLE mended (row BIGINT, source INTEGER, line BIGINT, was INTEGER, km INTEGER);
