-- Gives each level of $factor its chosen spelling.
UPDATE factor_levels SET level = spelling
FROM (SELECT unnest($written::VARCHAR[]) AS written, unnest($chosen::VARCHAR[]) AS spelling)
WHERE factor = $factor AND level = written
