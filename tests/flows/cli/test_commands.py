import gzip
import shutil

import pytest

from tirecast.tasks.starter.folder import EXAMPLE

BAD_INPUT = {  # the file, the text to replace (None: delete the file), its replacement, and words of the message
    "a missing file": ("vehicle_classes.csv", None, None, ["vehicle_classes"]),
    "a missing column": ("vehicle_classes.csv", "drive_tires", "notes", ["vehicle_classes.csv", "drive_tires"]),
    "an unknown class": ("registrations.csv", "2014,North,tractor", "2014,North,bus", ["registrations.csv", "bus"]),
    "a negative count": ("registrations.csv", "North,tractor,200", "North,tractor,-200", ["line 2", "-200"]),
    "a probability over 1": ("tirecast.toml", "retreading = 0.3", "retreading = 1.3", ["tirecast.toml", "drive"]),
    "a wrong key": ("tirecast.toml", "years", "yeras", ["tirecast.toml", "yeras", "years"]),
}


@pytest.mark.parametrize(("file", "old", "new", "words"), BAD_INPUT.values(), ids=BAD_INPUT)
def test_bad_input_gets_status_2_and_one_message_and_leaves_the_output_alone(
    small_input, small_output, tmp_path, tirecast, contents, file, old, new, words
):
    source, out = shutil.copytree(small_input, tmp_path / "in"), shutil.copytree(small_output, tmp_path / "out")
    if old is None:
        (source / file).unlink()
    else:
        (source / file).write_text((source / file).read_text("utf-8").replace(old, new), "utf-8")

    for arguments in (["check"], ["run", "--direct", "--out", out], ["run", "--direct", "--out", tmp_path / "new"]):
        status, _, errors = tirecast(*arguments, source)
        (message,) = (line for line in errors.splitlines() if not line.endswith(" ..."))  # a slow step is announced
        assert status == 2
        assert [word for word in words if word not in message] == []
    assert contents(out) == contents(small_output)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "nowhere"], "nowhere is not a folder"),
        (["run", "--draws", "-1"], "from 0 to"),
        (["run", "--draws", "many"], "--draws"),
        (["run", "--as-of", "31/12/2020"], "as in '2020-12-31'"),
        (["run", "--out", "file/output"], "a file is in the way"),
        (["run", "--direct", "--dask", "local"], "one or the other"),
        (["init", "."], "overwrites nothing"),
        (["init", "file/input"], "a file is in the way"),
        (["compare"], "no runs here"),
        (["prune", "--keep", "1"], "no runs here"),
        (["serve", "."], "--cron"),
        (["forecast"], "Unknown command"),
    ],
)
def test_a_wrong_command_line_gets_status_2_and_writes_nothing(tirecast, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    status, printed, message = tirecast(*arguments)

    assert (status, printed) == (2, "")
    assert words in message
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_init_writes_the_example_as_plain_files(tirecast, tmp_path):
    assert tirecast("init", tmp_path / "plan")[0] == 0
    assert (tmp_path / "plan/tirecast.toml").read_bytes() == (EXAMPLE / "tirecast.toml").read_bytes()
    events = gzip.decompress((EXAMPLE / "tire_events.csv.gz").read_bytes())
    assert (tmp_path / "plan/tire_events.csv").read_bytes() == events


def test_check_accounts_for_every_row_and_writes_nothing(small_input, tirecast, tmp_path, monkeypatch, contents):
    source = shutil.copytree(small_input, tmp_path / "in")
    with (source / "tire_events.csv").open("a") as file:
        file.write("T99,never,fit,drive\n")
    before = contents(tmp_path)
    monkeypatch.chdir(tmp_path)
    status, printed, _ = tirecast("check", "in")

    assert status == 0
    assert ["tire_events", "49", "48", "0", "1"] in [line.split() for line in printed.splitlines()]
    assert "tire_events.csv, line 50" in printed
    assert contents(tmp_path) == before
