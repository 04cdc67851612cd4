-- One row: whether the run has vehicles, prices or depths, and so needs each tire on its own.
SELECT EXISTS (FROM vehicles) OR EXISTS (FROM tire_lives WHERE price IS NOT NULL)
    OR EXISTS (FROM tire_events WHERE price IS NOT NULL OR tread_mm IS NOT NULL)
