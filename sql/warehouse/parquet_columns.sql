-- One row per column of some Parquet files: its name and type.
DESCRIBE SELECT * FROM read_parquet($files, hive_partitioning = false, union_by_name = true)
