-- One row per row of the history for the baseline and plan of the last run of each month of data, and of those the newest $months.
CREATE OR REPLACE TABLE past_period_forecasts AS
FROM all_past_period_forecasts
WHERE scenario IN ('baseline', 'plan') AND run_id IN (
    SELECT max(run_id) AS last_run
    FROM (SELECT run_id, max(origin) AS origin FROM all_past_period_forecasts GROUP BY run_id)
    GROUP BY date_trunc('month', origin + 1)
    ORDER BY last_run DESC
    LIMIT $months
)
