-- Each year keeps the rows of one run: the newest of those that knew the most of it. So revised figures replace
-- earlier ones, and a run as of a past day hides nothing.
DELETE FROM past_sales
USING (
    SELECT run_id, scope, product, channel, year(period) AS year
    FROM past_sales
    GROUP BY run_id, scope, product, channel, year(period)
    QUALIFY row_number() OVER (
        PARTITION BY scope, product, channel, year(period) ORDER BY max(month(period) + months) DESC, run_id DESC
    ) > 1
) AS old
WHERE past_sales.run_id = old.run_id AND past_sales.scope = old.scope AND year(past_sales.period) = old.year
    AND past_sales.product = old.product AND past_sales.channel = old.channel
