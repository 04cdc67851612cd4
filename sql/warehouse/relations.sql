-- One row per table or view in the schema main: its name, its kind and its comment.
SELECT table_name, 'TABLE', comment FROM duckdb_tables() WHERE database_name = current_database() AND schema_name = 'main'
UNION ALL
SELECT view_name, 'VIEW', comment FROM duckdb_views() WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal
