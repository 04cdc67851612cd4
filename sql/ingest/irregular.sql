-- One row: the rows of raw, and how many of them may be a header, a note or a total, or have a stray quote.
SELECT
    count(*),
    count(*) FILTER (
        {first} = $header OR starts_with({first}, '#') OR concat({keywords}) = ''
        OR concat({columns}) = {first} OR contains(concat({columns}), '"')
    )
FROM raw
