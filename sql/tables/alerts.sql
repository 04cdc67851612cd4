-- One row per alert: something that the user should know about the run. The serious ones come first.
CREATE TABLE alerts (
    run_id VARCHAR NOT NULL,
    code VARCHAR NOT NULL,
    severity VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    message VARCHAR NOT NULL
);
COMMENT ON TABLE alerts IS 'One row per alert: something that the user should know about the run';
COMMENT ON COLUMN alerts.run_id IS 'The run that made the row';
COMMENT ON COLUMN alerts.code IS 'The kind of alert. A code keeps its meaning in every version.';
COMMENT ON COLUMN alerts.severity IS 'serious (the headline may be far out), caution or note';
COMMENT ON COLUMN alerts.subject IS 'The table, file, tire group, scenario or setting that the alert is about';
COMMENT ON COLUMN alerts.message IS 'What was found, and what to do about it';
