-- The keywords of the follow-up. Events are in the order that they take within a day that the tire began on a wheel.
CREATE TYPE event_kind AS ENUM ('inspect', 'repair', 'remove', 'retread', 'returned', 'scrap', 'exit', 'fit');
CREATE TYPE axle_kind AS ENUM ('steer', 'drive', 'trailer', 'spare');
CREATE TYPE tire_state AS ENUM (
    'steer', 'drive', 'trailer', 'retreading', 'retread_steer', 'retread_drive', 'retread_trailer',
    'disposed', 'censored'
);
CREATE TYPE tire_group_name AS ENUM (SELECT tire_group FROM known_groups ORDER BY ALL);
CREATE MACRO road_state(axle, retreads) AS CASE
    WHEN axle = 'steer' THEN if(retreads = 0, 'steer'::tire_state, 'retread_steer'::tire_state)
    WHEN axle = 'drive' THEN if(retreads = 0, 'drive'::tire_state, 'retread_drive'::tire_state)
    WHEN axle = 'trailer' THEN if(retreads = 0, 'trailer'::tire_state, 'retread_trailer'::tire_state)
END;
