-- Hides the stored typed and tire_events behind temporary tables, for a follow-up that is cut at $day.
-- A running fitment's last reading has no date ('infinity'), so it is kept only if the records are $over by that day.
CREATE TEMP TABLE tire_events AS FROM inputs.main.tire_events LIMIT 0;
CREATE TEMP TABLE typed AS FROM work.typed WHERE date IS NULL OR date <= $day OR date = 'infinity' AND $over
