-- One row fewer per row of some runs. The range lets DuckDB pass over the rest of the table unread.
DELETE FROM {table} WHERE run_id BETWEEN $first AND $last AND list_contains($ids, run_id)
