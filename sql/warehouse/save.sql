-- One row per row of a table, written to a run's Parquet file.
COPY (SELECT $run_id::VARCHAR AS run_id, {columns} FROM {table})
TO $file (FORMAT parquet, COMPRESSION zstd, KV_METADATA {{comments: $comments}})
