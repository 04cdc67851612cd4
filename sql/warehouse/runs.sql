-- One row per run: what its manifest says.
-- DuckDB 1.0 cannot read a stored column of lists that are all empty, so warnings is worked out from its JSON.
CREATE OR REPLACE TABLE runs (
    run_id VARCHAR,
    created TIMESTAMP,
    input VARCHAR,
    first_year INTEGER,
    years INTEGER,
    draws INTEGER,
    seed HUGEINT,
    version VARCHAR,
    format_version INTEGER,
    warnings VARCHAR[] GENERATED ALWAYS AS (warnings_json::VARCHAR[]),
    settings JSON,
    inputs JSON,
    as_of DATE,
    warnings_json JSON
);
COMMENT ON TABLE runs IS 'One row per run: what its manifest says';
COMMENT ON COLUMN runs.run_id IS 'The name of its folder; ids sort by time';
COMMENT ON COLUMN runs.created IS 'When it was published, in UTC';
COMMENT ON COLUMN runs.input IS 'The name of the input folder';
COMMENT ON COLUMN runs.first_year IS 'The first year of the forecast';
COMMENT ON COLUMN runs.years IS 'Years forecast';
COMMENT ON COLUMN runs.draws IS 'Draws behind the intervals; 0 is no intervals';
COMMENT ON COLUMN runs.seed IS 'The seed of the draws';
COMMENT ON COLUMN runs.version IS 'The version of Tirecast that made it';
COMMENT ON COLUMN runs.format_version IS 'The format of its folder';
COMMENT ON COLUMN runs.warnings IS 'The messages of its alerts';
COMMENT ON COLUMN runs.settings IS 'Its settings, with the defaults filled in';
COMMENT ON COLUMN runs.inputs IS 'The SHA-256 checksum of each input file';
COMMENT ON COLUMN runs.as_of IS 'The day after which its inputs were dropped; null if all were used';
COMMENT ON COLUMN runs.warnings_json IS 'warnings, as JSON';
