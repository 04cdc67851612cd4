-- One row per row of some runs in a history file. The range spares DuckDB the file's other row groups.
INSERT INTO {table} BY NAME
FROM read_parquet($file, hive_partitioning = false)
WHERE run_id BETWEEN $first AND $last AND run_id IN (FROM unnest($ids::VARCHAR[]))
