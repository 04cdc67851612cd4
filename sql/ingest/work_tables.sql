-- typed: one row per event that a file gives. A row of a file can give several, told apart by part.
-- It is stored, so that the histories can be worked out again as of an earlier day, in a schema that is not published.
CREATE SCHEMA work;
SET search_path = 'main,work';
CREATE TABLE work.typed (
    source INTEGER, line BIGINT, part TINYINT, tire_id VARCHAR, date DATE, second INTEGER, event event_kind,
    axle axle_kind, tire_group tire_group_name, retreads TINYINT, km INTEGER, vehicle_id VARCHAR, fault VARCHAR,
    price DOUBLE, tread_mm DOUBLE, wheel VARCHAR
);
-- undated: one row per tread life of the records without dates. km is its distance, and event its outcome.
-- from_zero and to_zero say that an odometer read 0 when it began, and when it ended.
CREATE TEMP TABLE undated AS SELECT * EXCLUDE (wheel), false AS from_zero, false AS to_zero FROM typed;
-- set_aside: one row per event that is rejected, or is a copy (null reason). Excused ones never stop a run.
CREATE TEMP TABLE set_aside (source INTEGER, line BIGINT, reason VARCHAR, excused BOOLEAN);

-- What each distinct text of one file means, as Python has read it. A fault says why it means nothing.
CREATE TEMP TABLE tire_id_words (text VARCHAR, meaning VARCHAR, fault VARCHAR);
CREATE TEMP TABLE date_words (text VARCHAR, meaning TIMESTAMP, fault VARCHAR);
CREATE TEMP TABLE clock_words (text VARCHAR, meaning INTEGER, fault VARCHAR);
CREATE TEMP TABLE event_words (text VARCHAR, meaning event_kind, fault VARCHAR);
CREATE TEMP TABLE axle_words (text VARCHAR, meaning axle_kind, fault VARCHAR);
CREATE TEMP TABLE tire_group_words (text VARCHAR, meaning tire_group_name, fault VARCHAR);
CREATE TEMP TABLE retreads_words (text VARCHAR, meaning TINYINT, fault VARCHAR);
CREATE TEMP TABLE km_words (text VARCHAR, meaning DOUBLE, fault VARCHAR);
CREATE TEMP TABLE vehicle_id_words (text VARCHAR, meaning VARCHAR, fault VARCHAR);
CREATE TEMP TABLE price_words (text VARCHAR, meaning DOUBLE, fault VARCHAR);
CREATE TEMP TABLE tread_mm_words (text VARCHAR, meaning DOUBLE, fault VARCHAR);
CREATE TEMP TABLE wheel_words (text VARCHAR, meaning VARCHAR, fault VARCHAR);
CREATE TEMP TABLE level_words (text VARCHAR, meaning VARCHAR, fault VARCHAR);
-- numbered_axles: the kind of axle of a wheel such as 2LO on one vehicle, by the texts of the three cells.
CREATE TEMP TABLE numbered_axles (
    vehicle_text VARCHAR, axle_text VARCHAR, wheel_text VARCHAR, number TINYINT, meaning axle_kind
);

-- Ids and distances are too many for Python to read one by one, so it gets only those that are not plain.
CREATE TEMP MACRO plain_id(text) AS regexp_full_match(text, '[-/\w]*\d[-/\w]*');
CREATE TEMP MACRO plain_number(text) AS regexp_full_match(text, '\d{1,9}|\d{4,9}[.,]\d+|\d+[.,](\d\d?|\d{4,})');
CREATE TEMP MACRO plain_km(text) AS try_cast(replace(text, ',', '.') AS DOUBLE) * getvariable('km_per_unit');
-- What people type, in km or miles, where an odometer must be filled in and was not read.
CREATE MACRO work.typed_for_none(km) AS list_has_any(
    [round(km), round(km / 1.609344)], [0, 1, 9, 10, 11, 99, 111, 123, 999, 1111, 1234, 9999, 11111, 12345, 99999, 111111, 123456, 999999, 9999999]
);
-- trusted: one row per file that has trust_figures set.
CREATE TABLE work.trusted (source INTEGER);
