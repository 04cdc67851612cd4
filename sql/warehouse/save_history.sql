-- One row per row of a history table, written to its Parquet file with the ids of the runs that it has taken in.
COPY (FROM {view}) TO $file (FORMAT parquet, COMPRESSION zstd, KV_METADATA {{comments: $comments, runs: $runs}})
