import shutil
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

from tirecast import InputError, load, predict
from tirecast.tasks import schema

TABLES = ("registrations", "vehicle_classes", "tire_events", "tire_sales")


@pytest.fixture
def frames(small_input):
    return {name: pd.read_csv(small_input / f"{name}.csv") for name in TABLES}


def assert_same_tables(run, folder, skip=()):
    for name in sorted(set(schema.TABLES) - set(skip)):
        tables = getattr(run, name), pd.read_parquet(folder / f"{name}.parquet")
        pd.testing.assert_frame_equal(*(table.drop(columns="run_id") for table in tables), check_exact=True, obj=name)


def test_a_folder_gives_the_tables_and_the_manifest_of_a_direct_run(small_run, small_output):
    assert_same_tables(small_run, small_output / "latest")
    times = {"run_id": None, "created": None}
    assert small_run.manifest | times == load(small_output).manifest | times


def test_frames_give_the_tables_of_a_direct_run_and_are_left_unchanged(frames, small_input, small_output):
    settings = tomllib.loads((small_input / "tirecast.toml").read_text("utf-8"))
    copies = {name: frame.copy() for name, frame in frames.items()}
    run, stored = predict(**frames, settings=settings), load(small_output)

    assert_same_tables(run, small_output / "latest", skip=["input_files", "alerts"])  # these two name the files
    assert list(run.alerts.code) == list(stored.alerts.code)
    counts = ["table_name", "rows_read", "rows_used", "rows_repeated", "rows_rejected"]
    assert run.input_files[counts].equals(stored.input_files[counts])
    assert all(frames[name].equals(copies[name]) for name in TABLES)


def test_a_frame_replaces_its_table_and_settings_are_merged_over_the_folders(frames, small_input):
    doubled = frames["registrations"].eval("new_registrations = 2 * new_registrations")
    run = predict(small_input, registrations=doubled, settings={"forecast": {"years": 2}}, draws=0)

    original = run.demand.query("scenario == 'baseline' and year == 2025 and channel == 'original'")
    assert original.tires.sum() == pytest.approx(2 * (255 + 155) * (10 + 8))  # vehicles of each class, and their tires
    assert run.demand.year.max() == 2027
    assert run.manifest["settings"]["forecast"]["draws"] == 8
    assert set(run.demand.scenario) == {"baseline", "slump"}


def test_as_of_on_whole_files_equals_a_run_on_files_cut_by_hand(frames, small_input, tmp_path, tirecast):
    cut = shutil.copytree(small_input, tmp_path / "cut")
    known = {"registrations": "year <= 2022", "tire_sales": "year <= 2022", "tire_events": "date <= '2022-12-31'"}
    for name, rows in known.items():
        assert 0 < len(frames[name].query(rows)) < len(frames[name])
        frames[name].query(rows).to_csv(cut / f"{name}.csv", index=False)
    by_hand = predict(cut)

    status, printed, _ = tirecast("run", small_input, "--direct", "--as-of", "2022-12-31", "--out", tmp_path / "out")
    assert status == 0
    assert "as of 2022-12-31" in printed
    assert_same_tables(by_hand, tmp_path / "out/latest", skip=["input_files", "alerts"])
    run = predict(small_input, as_of=pd.Timestamp("2022-12-31 18:00"))
    assert_same_tables(run, tmp_path / "out/latest")
    assert (run.manifest["as_of"], run.manifest["first_year"]) == ("2022-12-31", 2023)


def test_it_prints_nothing_leaves_no_file_and_does_not_import_prefect(small_input, tmp_path, monkeypatch):
    script = "import sys, tirecast; tirecast.predict(sys.argv[1], draws=0); assert 'prefect' not in sys.modules"
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    done = subprocess.run([sys.executable, "-c", script, small_input], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"folder": None}, "needs an input folder"),
        ({"folder": "nowhere"}, "is not a folder"),
        ({"folder": pd.DataFrame()}, "registrations=frame"),
        ({"registration": pd.DataFrame()}, "Did you mean 'registrations'"),
        ({"asof": "2020-12-31"}, "Did you mean 'as_of'"),
        ({"tire_sales": "sales.csv"}, "must be a pandas DataFrame, not a str"),
        ({"settings": "years = 5"}, "must be a dict"),
        ({"settings": {"forecast": {"yeras": 5}}}, "Did you mean 'years'"),
        ({"draws": 2.5}, "whole number"),
        *(({"as_of": day}, "as in '2020-12-31'") for day in ("31/12/2020", "2021-02-29", 2020, pd.NaT)),
    ],
)
def test_a_wrong_argument_is_an_input_error_with_a_remedy(small_input, arguments, words):
    with pytest.raises(InputError, match=words):
        predict(**{"folder": small_input} | arguments)


def test_load_takes_an_output_folder_a_runs_folder_or_an_id(rerun):
    out, _ = rerun
    first, second = sorted((out / "runs").iterdir())
    loaded = [load(out), load(str(out / "latest")), load(first), load(out, first.name)]

    assert [run.manifest["run_id"] for run in loaded] == [second.name, second.name, first.name, first.name]
    assert_same_tables(loaded[0], second)
    with pytest.raises(InputError, match=f"is no run here.*{first.name}"):
        load(out, "1999")
    with pytest.raises(InputError, match="no runs here"):
        load(out / "nowhere")


@pytest.mark.parametrize("damage", [lambda file: file.unlink(), lambda file: file.write_bytes(b"half a file")])
def test_load_names_a_damaged_table(small_output, tmp_path, damage):
    folder = shutil.copytree(small_output / "latest", tmp_path / "run")
    damage(folder / "demand.parquet")
    with pytest.raises(InputError, match=r"demand\.parquet is missing or damaged"):
        load(folder)
