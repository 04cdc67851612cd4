-- One row per follow-up row that could not be used.
CREATE TABLE IF NOT EXISTS rejected_rows (
    run_id VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    line BIGINT NOT NULL,
    reason VARCHAR NOT NULL,
    raw VARCHAR NOT NULL
);
COMMENT ON TABLE rejected_rows IS 'One row per follow-up row that could not be used';
COMMENT ON COLUMN rejected_rows.run_id IS 'The run that read the row';
COMMENT ON COLUMN rejected_rows.file IS 'The file, as input_files names it';
COMMENT ON COLUMN rejected_rows.line IS 'The line of a text file, or the row of a sheet or Parquet file, counted from 1';
COMMENT ON COLUMN rejected_rows.reason IS 'Why the row could not be used; rows with the same fault have the same words';
COMMENT ON COLUMN rejected_rows.raw IS 'The row as the file has it';
