-- One row per row of some runs' Parquet files. Columns that a run lacks are null.
INSERT INTO {table} BY NAME SELECT * FROM read_parquet($files, hive_partitioning = false, union_by_name = true)
