-- One row: what shows whether tires were only found gone at inspections. A gap is the days since a tire was last seen.
WITH gaps AS (
    SELECT event = 'inspect' AS inspected, date, date - lag(date) OVER () AS gap
    FROM tire_events
    QUALIFY tire = lag(tire) OVER () AND lag(on_wheel) OVER () AND event IN ('inspect', 'retread', 'scrap') AND gap > 0
),
usual AS (SELECT median(gap) AS usual FROM gaps WHERE inspected),
judged AS (
    SELECT *, gap BETWEEN 0.8 * usual AND 1.25 * usual AS due, date IN (SELECT date FROM gaps WHERE inspected) AS surveyed
    FROM gaps, usual
)
SELECT
    count(*) FILTER (NOT inspected) AS removals, any_value(usual) AS usual_gap,
    least(avg(due::INTEGER) FILTER (inspected), avg(due::INTEGER) FILTER (NOT inspected)) AS when_due,
    avg(surveyed::INTEGER) FILTER (NOT inspected) AS on_surveys,
    (max(date) - min(date) + 1) / count(DISTINCT date) FILTER (inspected) AS days_apart
FROM judged
