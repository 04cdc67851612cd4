-- One row per row of a table that the newest run made. Its id is written out, so that older rows are never read.
CREATE OR REPLACE VIEW {view} AS SELECT * FROM {table} WHERE run_id = {newest}
