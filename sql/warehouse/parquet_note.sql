-- One row, if the Parquet file's metadata has the key: its value, which is JSON.
SELECT decode(value) FROM parquet_kv_metadata($file) WHERE decode(key) = $key
