-- One row per manifest, added to the table runs.
INSERT INTO runs BY NAME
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
    manifest -> 'settings' AS settings,
    manifest -> 'inputs' AS inputs,
    (manifest ->> 'as_of')::DATE AS as_of,
    manifest -> 'warnings' AS warnings_json
FROM unnest($manifests::JSON[]) AS manifests (manifest)
