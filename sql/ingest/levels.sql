-- Adds to factor_levels one row per row of a file that gives a level of $factor.
INSERT INTO factor_levels
SELECT DISTINCT $factor, meaning, getvariable('source'), line, NULL
FROM cells JOIN level_words ON text = {role}
WHERE meaning IS NOT NULL
