-- One row per row of a history file, and then of a table, written to a new file as by save_history.sql.
COPY (FROM read_parquet($older, hive_partitioning = false) UNION ALL BY NAME (FROM {table} ORDER BY ALL))
TO $file (FORMAT parquet, COMPRESSION zstd, KV_METADATA {{comments: $comments, runs: $runs}})
