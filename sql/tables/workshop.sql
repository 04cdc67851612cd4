-- One row per tire group that the depot of [workshop] runs: the tire changes that it faces in the long run.
CREATE TABLE IF NOT EXISTS workshop (
    run_id VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    positions DOUBLE NOT NULL,
    changes_per_year DOUBLE NOT NULL,
    new_per_year DOUBLE NOT NULL,
    retread_per_year DOUBLE NOT NULL,
    mean_gap_days DOUBLE NOT NULL,
    sd_gap_days DOUBLE NOT NULL,
    p10_gap_days DOUBLE NOT NULL,
    p90_gap_days DOUBLE NOT NULL,
    busy_probability DOUBLE NOT NULL,
    mean_remaining_years DOUBLE NOT NULL,
    p10_remaining_years DOUBLE NOT NULL,
    p90_remaining_years DOUBLE NOT NULL,
    mean_remaining_km DOUBLE,
    new_stock INTEGER NOT NULL,
    retread_stock INTEGER NOT NULL
);
COMMENT ON TABLE workshop IS 'One row per tire group that the depot of [workshop] runs: the tire changes that it faces in the long run. Positions are taken to wear independently, while tires are often changed an axle at a time';
COMMENT ON COLUMN workshop.run_id IS 'The run that made the row';
COMMENT ON COLUMN workshop.tire_group IS 'Tire group';
COMMENT ON COLUMN workshop.positions IS 'Wheel positions on the vehicles of the depot';
COMMENT ON COLUMN workshop.changes_per_year IS 'Tires changed a year';
COMMENT ON COLUMN workshop.new_per_year IS 'New tires fitted a year';
COMMENT ON COLUMN workshop.retread_per_year IS 'Retreads fitted a year';
COMMENT ON COLUMN workshop.mean_gap_days IS 'Mean calendar days between two changes of this group';
COMMENT ON COLUMN workshop.sd_gap_days IS 'Standard deviation of those days';
COMMENT ON COLUMN workshop.p10_gap_days IS 'One gap in ten is shorter than this many days';
COMMENT ON COLUMN workshop.p90_gap_days IS 'One gap in ten is longer than this many days';
COMMENT ON COLUMN workshop.busy_probability IS 'The chance that a job finds the bay busy; all groups share the bay, so it is the same in every row';
COMMENT ON COLUMN workshop.mean_remaining_years IS 'Mean years that a tire now on the road has left on its tread';
COMMENT ON COLUMN workshop.p10_remaining_years IS 'One tire in ten has fewer years left than this';
COMMENT ON COLUMN workshop.p90_remaining_years IS 'One tire in ten has more years left than this';
COMMENT ON COLUMN workshop.mean_remaining_km IS 'Mean kilometres that a tire now on the road has left; null without annual_km';
COMMENT ON COLUMN workshop.new_stock IS 'New tires that cover the lead time at the service level';
COMMENT ON COLUMN workshop.retread_stock IS 'Retreads that cover the lead time at the service level';
