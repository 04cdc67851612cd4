-- One row per scenario and year of the newest run: the share of replacement tires that are retreads.
CREATE OR REPLACE VIEW retread_share AS
SELECT
    run_id,
    scenario,
    year,
    sum(tires) FILTER (WHERE product = 'retread') AS retreads,
    sum(tires) AS replacements,
    retreads / nullif(replacements, 0) AS share
FROM latest_demand_totals
WHERE channel = 'replacement'
GROUP BY run_id, scenario, year
ORDER BY scenario <> 'baseline', scenario, year;
COMMENT ON VIEW retread_share IS 'One row per scenario and year of the newest run: the share of replacement tires that are retreads';
COMMENT ON COLUMN retread_share.run_id IS 'The newest run';
COMMENT ON COLUMN retread_share.scenario IS 'baseline, or a name from [scenarios]';
COMMENT ON COLUMN retread_share.year IS 'Calendar year, past or forecast';
COMMENT ON COLUMN retread_share.retreads IS 'Retreads fitted a year';
COMMENT ON COLUMN retread_share.replacements IS 'Replacement tires a year, new and retread';
COMMENT ON COLUMN retread_share.share IS 'retreads / replacements';
