-- One row per tire group, number of retreads, state, curve and age: the follow-up beside the model.
CREATE TABLE IF NOT EXISTS survival_curves (
    run_id VARCHAR NOT NULL,
    tire_group VARCHAR NOT NULL,
    retreads INTEGER NOT NULL,
    state VARCHAR NOT NULL,
    curve VARCHAR NOT NULL,
    unit VARCHAR NOT NULL,
    age DOUBLE NOT NULL,
    observed DOUBLE NOT NULL,
    fitted DOUBLE NOT NULL,
    at_risk BIGINT NOT NULL
);
COMMENT ON TABLE survival_curves IS 'One row per tire group, number of retreads, state, curve and age: the follow-up beside the model';
COMMENT ON COLUMN survival_curves.run_id IS 'The run that made the row';
COMMENT ON COLUMN survival_curves.tire_group IS 'Tire group';
COMMENT ON COLUMN survival_curves.retreads IS 'Retreads so far; 0 for a new tire and for the first visit to the plant';
COMMENT ON COLUMN survival_curves.state IS 'steer, drive, trailer, retreading, retread_steer, retread_drive or retread_trailer';
COMMENT ON COLUMN survival_curves.curve IS 'staying (Kaplan-Meier), or a destination: the share that has gone there (Aalen-Johansen)';
COMMENT ON COLUMN survival_curves.unit IS 'years or km';
COMMENT ON COLUMN survival_curves.age IS 'Time or distance since the stay began, in unit';
COMMENT ON COLUMN survival_curves.observed IS 'The share in the follow-up, among the tires that reached the first age of the curve';
COMMENT ON COLUMN survival_curves.fitted IS 'The same share under the model of this run';
COMMENT ON COLUMN survival_curves.at_risk IS 'Tires under observation at that age';
