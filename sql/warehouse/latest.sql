-- One row per row of a table that the newest run made.
CREATE OR REPLACE VIEW {view} AS SELECT * FROM {table} WHERE run_id = (SELECT max(run_id) FROM runs)
