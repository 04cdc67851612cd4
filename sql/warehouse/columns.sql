-- One row per column of a table in the schema main: its type, its comment and its table's.
SELECT t.table_name, t.comment, c.column_name, c.data_type, c.comment
FROM duckdb_tables() AS t
JOIN duckdb_columns() AS c USING (database_oid, table_oid)
WHERE t.database_name = current_database() AND t.schema_name = 'main'
ORDER BY t.table_name, c.column_index
