-- One row per file or sheet read for a table: how it was read, and what became of its rows.
CREATE TABLE IF NOT EXISTS input_files (
    run_id VARCHAR NOT NULL,
    table_name VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    how_read VARCHAR NOT NULL,
    rows_read BIGINT NOT NULL,
    rows_used BIGINT NOT NULL,
    rows_repeated BIGINT NOT NULL,
    rows_rejected BIGINT NOT NULL
);
COMMENT ON TABLE input_files IS 'One row per file or sheet read for a table: how it was read, and what became of its rows';
COMMENT ON COLUMN input_files.run_id IS 'The run that read the file';
COMMENT ON COLUMN input_files.table_name IS 'The input table that the file feeds';
COMMENT ON COLUMN input_files.file IS 'The path from the input folder';
COMMENT ON COLUMN input_files.sha256 IS 'Checksum of the file';
COMMENT ON COLUMN input_files.how_read IS 'The format, header, number and date forms found, and the rows passed over, in words';
COMMENT ON COLUMN input_files.rows_read IS 'Rows of data: rows_used + rows_repeated + rows_rejected. Titles, notes and empty rows are not data';
COMMENT ON COLUMN input_files.rows_used IS 'Rows that went into the table';
COMMENT ON COLUMN input_files.rows_repeated IS 'Rows that say again what other rows say: copies, overlaps between files, and totals';
COMMENT ON COLUMN input_files.rows_rejected IS 'Rows listed in rejected_rows';
