-- One row per tire group, axle and number of retreads in the newest run: how long a tread lasts, and what follows.
CREATE OR REPLACE VIEW tire_life_by_axle AS
SELECT
    s.run_id,
    s.tire_group,
    replace(s.state, 'retread_', '') AS axle,
    s.retreads,
    s.mean,
    s.sd,
    s.unit,
    coalesce(t.probability, 0) AS sent_for_retreading,
    s.n_ended,
    s.source
FROM latest_sojourns AS s
LEFT JOIN latest_transitions AS t
    ON t.tire_group = s.tire_group AND t.retreads = s.retreads AND t.from_state = s.state AND t.to_state = 'retreading'
WHERE s.state <> 'retreading'
ORDER BY s.tire_group, list_position(['steer', 'drive', 'trailer'], axle), s.retreads;
COMMENT ON VIEW tire_life_by_axle IS 'One row per tire group, axle and number of retreads in the newest run: how long a tread lasts, and what follows';
COMMENT ON COLUMN tire_life_by_axle.run_id IS 'The newest run';
COMMENT ON COLUMN tire_life_by_axle.tire_group IS 'Tire group';
COMMENT ON COLUMN tire_life_by_axle.axle IS 'steer, drive or trailer';
COMMENT ON COLUMN tire_life_by_axle.retreads IS 'Times retreaded; 0 is a new tire';
COMMENT ON COLUMN tire_life_by_axle.mean IS 'Mean life of the tread, in the unit';
COMMENT ON COLUMN tire_life_by_axle.sd IS 'Its standard deviation, in the unit';
COMMENT ON COLUMN tire_life_by_axle.unit IS 'years or km';
COMMENT ON COLUMN tire_life_by_axle.sent_for_retreading IS 'The chance that the worn tire goes to the plant';
COMMENT ON COLUMN tire_life_by_axle.n_ended IS 'Tread lives in the follow-up that were seen to end';
COMMENT ON COLUMN tire_life_by_axle.source IS 'Of the life: stated, estimated, pooled, calibrated or default';
