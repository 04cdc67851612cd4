-- One row per row of a run's Parquet file. Columns that the run lacks are null.
INSERT INTO {table} BY NAME SELECT * FROM read_parquet($file, hive_partitioning = false)
