-- Leaves the last run of each month of data, and of those the newest $months.
DELETE FROM past_period_forecasts
WHERE run_id NOT IN (
    SELECT max(run_id) AS last_run
    FROM (SELECT run_id, max(origin) AS origin FROM past_period_forecasts GROUP BY run_id)
    GROUP BY date_trunc('month', origin + 1)
    ORDER BY last_run DESC
    LIMIT $months
)
