import hashlib
import json
import shutil

import fsspec
import pandas as pd
import pytest

from tirecast import InputError, load
from tirecast.tasks.ingest import ingest

SALES = {"url": "sqlite:///erp.db", "query": "SELECT * FROM sold"}


def put(url, text):
    with fsspec.open(url, "w") as file:
        file.write(text)


def test_a_run_from_a_query_and_a_bucket_stores_what_it_read_and_repeats_without_them(
    folder, bucket, small_output, tirecast, tmp_path, assert_same_numbers
):
    put(f"{bucket}/exports/events.csv", (folder / "tire_events.csv").read_text())
    (folder / "tire_events.csv").unlink()
    with (folder / "tirecast.toml").open("a") as settings:
        settings.write(f'\n[files.tire_sales]\nurl = "{SALES["url"]}"\nquery = "{SALES["query"]}"\n')
        settings.write(f'[files.tire_events]\npath = "{bucket}/exports/*.csv"\n')
    assert tirecast("run", folder, "--direct", "--out", tmp_path / "first")[0] == 0

    first = tmp_path / "first" / "latest"
    totals = (pd.read_parquet(run / "demand_totals.parquet").tires for run in (first, small_output / "latest"))
    pd.testing.assert_series_equal(*totals, check_exact=True)
    manifest = json.loads((first / "manifest.json").read_text())
    assert manifest["settings"]["files"]["tire_sales"][0].items() >= SALES.items()
    stored = {file.relative_to(first / "sources").as_posix(): file for file in first.glob("sources/**/*.*")}
    assert manifest["inputs"] == {name: hashlib.sha256(file.read_bytes()).hexdigest() for name, file in stored.items()}

    shutil.rmtree(folder)
    fsspec.filesystem("memory").rm(bucket, recursive=True)
    assert tirecast("run", first / "sources", "--direct", "--out", tmp_path / "again")[0] == 0
    assert_same_numbers(first, tmp_path / "again" / "latest")
    assert (load(first).save(tmp_path / "copy") / "sources/queries/tire_sales.parquet").exists()


def test_an_input_folder_at_a_url_reads_as_it_does_on_a_disk(small_input, bucket, fetched, tmp_path):
    for file in small_input.iterdir():
        put(f"{bucket}/{file.name.title()}", file.read_text())
    put(f"{bucket}/tire_sales_old.csv", "This is not fetched")
    put(f"{bucket}/archive/2019.csv", "Nor is this")
    copy = fetched(bucket)
    (plain := tmp_path / "plain").mkdir()
    inputs, expected = copy.ingest(tmp_path, {}), ingest(small_input, plain)

    pd.testing.assert_frame_equal(inputs.tire_sales, expected.tire_sales)
    pd.testing.assert_frame_equal(inputs.stays, expected.stays)
    assert inputs.settings == expected.settings
    assert [alert.subject for alert in inputs.results.alerts if alert.code == "file_not_read"] == ["tire_sales_old.csv"]
    copy.copy_to(tmp_path / "stored")
    assert {file.name.lower() for file in (tmp_path / "stored").iterdir()} == {f.name for f in small_input.iterdir()}


def test_files_from_outside_the_folder_and_folders_of_parts_are_stored_too(folder, bucket, fetched, tmp_path):
    (folder / "registrations.csv").rename(tmp_path / "kept elsewhere.csv")
    events = pd.read_csv(folder / "tire_events.csv")
    for number, part in enumerate((events[:20], events[20:])):
        part.to_parquet(f"{bucket}/events/part-{number}.parquet", index=False)
    copy = fetched(folder, registrations={"path": "../kept*.csv"}, tire_events={"path": f"{bucket}/events"})
    copy.copy_to(stored := tmp_path / "stored")
    (tmp_path / "kept elsewhere.csv").unlink()

    rows = ingest(stored, tmp_path).results.tables["input_files"].set_index("table_name").rows_read
    assert (rows["registrations"], rows["tire_events"]) == (48, len(events))


def test_a_message_names_the_users_folder_or_url_and_not_the_copy(folder, bucket, fetched, tmp_path, tirecast):
    (folder / "vehicle_classes.csv").rename(folder / "vehicle_clases.csv")
    with pytest.raises(InputError, match=r"vehicle_clases\.csv was not read") as failure:
        fetched(folder, tire_sales=SALES).ingest(tmp_path, {})
    assert f"{folder} has no table vehicle_classes" in str(failure.value)
    with pytest.raises(InputError, match=rf"files.activity.path: {bucket}/\*.csv matches no file"):
        fetched(folder, activity={"path": f"{bucket}/*.csv"})
    with pytest.raises(InputError, match="Protocol not known"):
        fetched(folder, activity={"path": "s4://bucket/activity.csv"})
    assert tirecast("check", bucket)[::2] == (
        2,
        f"INPUT: {bucket} is no folder, or is empty. Give the folder with the input tables.\n",
    )
    assert "--publish-to" in tirecast("run", folder, "--out", "s3://bucket/output")[2]
