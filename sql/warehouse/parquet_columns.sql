-- One row per column of a Parquet file: its name and type.
DESCRIBE SELECT * FROM read_parquet($file, hive_partitioning = false)
