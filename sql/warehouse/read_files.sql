-- One row, which takes every page of some Parquet files to work out: a damaged page fails to unpack.
SELECT max(hash(run_id)), max(hash(COLUMNS(*))) FROM read_parquet($files, hive_partitioning = false, union_by_name = true)
