-- One row, which takes every block of a table to work out: a damaged block fails its checksum.
SELECT max(hash(COLUMNS(*))) FROM {table}
