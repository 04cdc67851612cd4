-- One row, if the Parquet file has comments: those on the table and its columns, as JSON.
SELECT decode(value) FROM parquet_kv_metadata($file) WHERE key = 'comments'
