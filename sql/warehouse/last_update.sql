-- One row: what the last update of the warehouse left for the next one to know.
CREATE OR REPLACE TABLE bookkeeping.last_update AS
SELECT $modified::BIGINT AS modified, $definitions::VARCHAR AS definitions, $left_out::VARCHAR AS left_out
