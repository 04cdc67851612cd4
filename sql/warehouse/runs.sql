-- One row per run: what its manifest says.
CREATE OR REPLACE TABLE runs AS
SELECT
    manifest ->> 'run_id' AS run_id,
    (manifest ->> 'created')::TIMESTAMP AS created,
    manifest ->> 'input' AS input,
    (manifest ->> 'first_year')::INTEGER AS first_year,
    (manifest ->> 'years')::INTEGER AS years,
    (manifest ->> 'draws')::INTEGER AS draws,
    (manifest ->> 'seed')::HUGEINT AS seed,
    manifest ->> 'version' AS version,
    (manifest ->> 'format_version')::INTEGER AS format_version,
    (manifest -> 'warnings')::VARCHAR[] AS warnings,
    manifest -> 'settings' AS settings,
    manifest -> 'inputs' AS inputs,
    (manifest ->> 'as_of')::DATE AS as_of
FROM unnest($manifests::JSON[]) AS manifests (manifest)
