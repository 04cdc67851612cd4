-- wrong: one row per reading that cannot be right.
-- It is a 0 that stands for no reading, or lies outside the readings before and after it while those agree.
CREATE OR REPLACE TEMP TABLE wrong AS
WITH points AS (SELECT series, date, km, min(tire_group) AS tire_group, min(towed) AS towed FROM meters GROUP BY ALL),
daily AS (SELECT series, date, quantile_disc(km, 0.5) AS km FROM meters WHERE km > 0 GROUP BY ALL),
steps AS (
    SELECT series, date - lag(date) OVER history AS days, (km - lag(km) OVER history) / days AS pace
    FROM daily WINDOW history AS (PARTITION BY series ORDER BY date)
    QUALIFY pace > 0 AND pace <= $most_km
),
own AS (SELECT series, median(pace) AS usual, max(pace) FILTER (days >= 30) AS fastest FROM steps GROUP BY series),
peers AS (  -- three sd above the median, as the deciles of the log pace give them
    SELECT tire_group, towed, quantile_cont(ln(usual), [0.1, 0.5, 0.9]) AS q,
        exp(q[2] + greatest(3 * (q[3] - q[1]) / 2.56, ln(1.5))) AS fastest
    FROM own JOIN (SELECT DISTINCT series, tire_group, towed FROM points) USING (series)
    GROUP BY tire_group, towed HAVING count(*) >= 10
),
around AS (
    SELECT
        now.*, earlier.km AS earlier_km, later.km AS later_km, later.date - now.date AS days_on,
        (later.km - earlier.km) / (later.date - earlier.date) AS pace_past
    FROM points AS now
    ASOF LEFT JOIN daily AS earlier ON earlier.series = now.series AND now.date + (now.km = 0)::INTEGER > earlier.date
    ASOF LEFT JOIN daily AS later ON later.series = now.series AND now.date < later.date
),
zeros AS (
    SELECT
        series, date, km, earlier_km IS NULL AND own.fastest IS NULL AS by_peers,
        CASE
            -- An odometer that starts again from 0 was replaced.
            WHEN earlier_km IS NOT NULL THEN earlier_km > $most_km AND (later_km < earlier_km) IS NOT true
            WHEN date > min(date) OVER (PARTITION BY series) + 30 THEN true
        END AS unread,
        later_km > $most_km + days_on * coalesce(2 * own.fastest, peers.fastest) AS too_fast
    FROM (FROM around WHERE km = 0) LEFT JOIN own USING (series) LEFT JOIN peers USING (tire_group, towed)
),
habit AS (  -- where 0 is often no reading, a new vehicle cannot be told from one that is a year old
    SELECT count(*) FILTER (too_fast) >= greatest(3, count(too_fast) / 4) AS common FROM zeros WHERE by_peers
)
SELECT series, date, km FROM zeros, habit WHERE coalesce(unread, too_fast OR by_peers AND common)
UNION ALL
SELECT series, date, km FROM around JOIN own USING (series)
WHERE km > 0 AND km NOT BETWEEN earlier_km AND later_km AND pace_past BETWEEN usual / 2 AND usual * 2
