-- One row per row of some runs' Parquet files. Columns that a run lacks are null, but a file without run_id is refused.
INSERT INTO {table} BY NAME
SELECT run_id, * EXCLUDE (run_id) FROM read_parquet($files, hive_partitioning = false, union_by_name = true)
