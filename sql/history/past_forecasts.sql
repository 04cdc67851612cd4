-- One row per run, scenario, forecast year, product and channel: what every run forecast, even one that was deleted.
CREATE TABLE past_forecasts AS
SELECT run_id, created, as_of, scenario, year(period)::INTEGER AS year, product, channel, tires, p05, p95
FROM ranges
JOIN runs USING (run_id)
WHERE scope <> 'own' AND months = 12 AND year(period) BETWEEN first_year AND first_year + years - 1
    AND channel IS NOT NULL AND coalesce(region, tire_group, item, customer) IS NULL;
COMMENT ON TABLE past_forecasts IS 'One row per run, scenario, forecast year, product and channel: what every run forecast, even one that was deleted';
COMMENT ON COLUMN past_forecasts.run_id IS 'The run that made the forecast';
COMMENT ON COLUMN past_forecasts.created IS 'When it was published, in UTC';
COMMENT ON COLUMN past_forecasts.as_of IS 'The day after which its inputs were dropped; null if all were used';
COMMENT ON COLUMN past_forecasts.scenario IS 'baseline, or the name of a scenario';
COMMENT ON COLUMN past_forecasts.year IS 'Calendar year';
COMMENT ON COLUMN past_forecasts.product IS 'new or retread';
COMMENT ON COLUMN past_forecasts.channel IS 'original or replacement';
COMMENT ON COLUMN past_forecasts.tires IS 'Tires a year';
COMMENT ON COLUMN past_forecasts.p05 IS '5th percentile of tires; null without draws';
COMMENT ON COLUMN past_forecasts.p95 IS '95th percentile of tires; null without draws';
