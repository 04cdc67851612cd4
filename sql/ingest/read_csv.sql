-- raw: one row per line of a regular text file, with the cells as text. Any irregular line is an error.
CREATE OR REPLACE TEMP TABLE raw AS
SELECT {columns} FROM read_csv(
    $path, columns = $types, skip = $skip, delim = $separator, quote = '"', escape = '"', nullstr = chr(0),
    header = false, auto_detect = false, strict_mode = true, compression = 'none', hive_partitioning = false
)
