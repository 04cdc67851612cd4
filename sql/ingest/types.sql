-- The keywords of the follow-up. Events are in the order that they take on one day, on a tire that began it on a wheel.
CREATE TYPE event_kind AS ENUM ('inspect', 'repair', 'remove', 'retread', 'returned', 'scrap', 'exit', 'fit');
CREATE TYPE axle_kind AS ENUM ('steer', 'drive', 'trailer');
CREATE TYPE tire_state AS ENUM (
    'steer', 'drive', 'trailer', 'retreading', 'retread_steer', 'retread_drive', 'retread_trailer', 'disposed', 'censored'
);
CREATE TYPE tire_group_name AS ENUM (SELECT DISTINCT tire_group FROM known_classes ORDER BY ALL);
CREATE TEMP MACRO road_state(axle, retreads) AS CASE
    WHEN retreads = 0 THEN axle::tire_state
    WHEN axle = 'steer'::axle_kind THEN 'retread_steer'::tire_state
    WHEN axle = 'drive'::axle_kind THEN 'retread_drive'::tire_state
    WHEN axle = 'trailer'::axle_kind THEN 'retread_trailer'::tire_state
END;
