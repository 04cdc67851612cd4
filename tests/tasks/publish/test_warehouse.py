import os
import shutil
import stat

import duckdb
import pandas as pd
import pytest

from tirecast.tasks.publish import runs

RUNS = "SELECT count(DISTINCT run_id) FROM demand"
PLAN = "CREATE TABLE plan AS SELECT 42 AS tires; CREATE VIEW doubled AS SELECT 2 * tires FROM plan"


def test_it_holds_every_runs_results_and_the_newest_inputs_with_their_comments(publish, warehouse):
    publish()
    newest = publish().run.id

    assert warehouse(RUNS) == [(2,)]
    assert warehouse("SELECT DISTINCT run_id FROM latest_demand") == [(newest,)]
    assert warehouse("FROM registrations") == warehouse("FROM latest_registrations") == [(newest, 2025, 7)]
    comments = "SELECT comment FROM duckdb_columns() WHERE table_name = 'registrations' AND column_name = 'year'"
    assert warehouse(comments) == [("The vehicle's first year",)]


def test_the_views_answer_the_usual_questions(publish, warehouse):
    first, second = publish(retreads=100.0).run.id, publish(retreads=200.0, life=2.5).run.id

    assert warehouse("FROM forecast_by_year") == [
        (second, year, 100, 300, 400, 390, 420, 200, 190, 220) for year in (2026, 2027)
    ]
    assert warehouse("SELECT DISTINCT share FROM retread_share") == [(0.4,)]
    slump = "SELECT scenario, baseline_tires, change, share FROM scenario_differences WHERE year = 2027"
    assert warehouse(slump) == [("slump", 400, -40, pytest.approx(-0.1)), ("slump", 200, -20, pytest.approx(-0.1))]
    assert warehouse("FROM revisions WHERE year <= 2026") == [
        (second, first, 2026, "new", 400, 400, 0, 0),
        (second, first, 2026, "retread", 100, 200, 100, 1),
    ]
    assert warehouse("SELECT axle, mean, sent_for_retreading FROM tire_life_by_axle") == [("drive", 2.5, 0.65)]


def test_an_open_reader_does_not_hold_up_a_run(publish, analyst, warehouse):
    publish(retreads=100.0)
    with analyst("FROM demand", read_only=True):
        assert publish(retreads=101.0).warnings == ()
        assert warehouse(RUNS) == [(2,)]


def test_an_open_writer_leaves_it_behind_and_the_next_run_catches_up_with_their_tables_kept(
    publish, analyst, warehouse, command
):
    publish(retreads=100.0)
    with analyst(PLAN, read_only=False):
        (warning,) = publish(retreads=101.0).warnings
        assert "The warehouse is behind: another program has it open for writing" in warning
        assert command("sql", RUNS, "--format", "csv")[1].split()[-1] == "2"
    assert warehouse(RUNS) == [(1,)]

    assert publish(retreads=102.0).warnings == ()
    assert warehouse(RUNS) == [(3,)]
    assert warehouse("FROM doubled") == [(84,)]


def test_a_writer_in_the_same_process_as_in_a_notebook_leaves_it_behind(publish, out):
    publish(retreads=100.0)
    with duckdb.connect(out / "warehouse.duckdb"):
        (warning,) = publish(retreads=101.0).warnings
    assert "The warehouse is behind" in warning


def test_the_table_of_an_analyst_whose_tool_crashed_is_kept(publish, analyst, warehouse, out):
    publish(retreads=100.0)
    meddling = "DROP VIEW revisions; CREATE TABLE revisions AS SELECT 1; DROP TABLE demand"
    with analyst(f"{PLAN}; {meddling}", read_only=False) as tool:
        tool.kill()
    assert (out / "warehouse.duckdb.wal").exists()

    assert publish(retreads=101.0).warnings == ()
    assert warehouse("FROM plan, revisions") == [(42, 1)]
    assert warehouse(RUNS) == [(2,)]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:12288] + bytes(len(content) - 12288),
    ],
    ids=["emptied", "cut short", "blocks zeroed"],
)
def test_a_damaged_warehouse_is_set_aside_and_rebuilt(publish, out, warehouse, damage):
    publish(retreads=100.0)
    damaged = damage((out / "warehouse.duckdb").read_bytes())
    (out / "warehouse.duckdb").write_bytes(damaged)

    (warning,) = publish(retreads=101.0).warnings
    assert "rebuilt from the runs" in warning
    assert warehouse(RUNS) == [(2,)]
    assert [file.read_bytes() for file in out.glob("warehouse-damaged-*")] == [damaged]


def test_a_query_rebuilds_a_deleted_warehouse_from_runs_with_other_tables_and_columns(publish, out, command, warehouse):
    old, broken, _ = publish().run, publish().run, publish().run
    old.tables["sojourns"].unlink()
    demand = pd.read_parquet(old.tables["demand"])
    demand.drop(columns="model_tires").assign(retired=1).to_parquet(old.tables["demand"])
    demand.to_parquet(old.folder / "retired.parquet")
    broken.tables["demand"].write_bytes(b"half a file")
    (out / "warehouse.duckdb").unlink()

    status, _, message = command("sql", "SELECT 1")
    assert status == 0
    assert f"{broken.tables['demand']} is damaged" in message
    assert warehouse("SELECT count(*), count(model_tires), count(retired) FROM demand") == [(36, 18, 18)]
    assert warehouse("SELECT count(*) FROM retired") == [(18,)]
    assert warehouse("SELECT new_registrations FROM registrations") == [(7,)]


def test_it_needs_nothing_outside_its_own_file(publish, out, tmp_path):
    publish()
    moved = shutil.move(out / "warehouse.duckdb", tmp_path / "sent to a colleague.duckdb")
    shutil.rmtree(out)
    with duckdb.connect(moved, read_only=True) as connection:
        assert connection.sql("SELECT sum(new_tires) FROM forecast_by_year").fetchall() == [(800,)]


def test_the_warehouse_and_latest_keep_their_mode_and_group(publish, out):
    publish()
    group = 4242 if os.geteuid() == 0 else os.getgroups()[-1]
    modes = {out / "warehouse.duckdb": 0o440, out / "latest": 0o750, out / "latest" / "demand.parquet": 0o640}
    for damaged in (False, True):
        if damaged:
            (out / "warehouse.duckdb").chmod(0o600)
            (out / "warehouse.duckdb").write_text("damaged")
        for path, mode in modes.items():
            os.chown(path, -1, group)
            path.chmod(mode)
        publish()
        assert {path: stat.S_IMODE(path.stat().st_mode) for path in modes} == modes
        assert {path.stat().st_gid for path in modes} == {group}


def test_a_warehouse_or_latest_that_is_a_link_is_updated_where_it_leads(publish, out, tmp_path, contents, warehouse):
    publish(retreads=100.0)
    (share := tmp_path / "share").mkdir()
    for name in ("warehouse.duckdb", "latest"):
        (out / name).symlink_to((out / name).rename(share / name))
    newest = publish(retreads=101.0)

    assert newest.warnings == ()
    assert [(out / name).is_symlink() for name in ("warehouse.duckdb", "latest")] == [True, True]
    assert warehouse(RUNS) == [(2,)]
    assert contents(share / "latest") == contents(newest.run.folder)
    assert sorted(path.name for path in share.iterdir()) == ["latest", "warehouse.duckdb"]


def test_a_latest_that_links_to_a_run_does_not_change_that_run(publish, out, contents):
    first = publish().run
    before = contents(first.folder)
    shutil.rmtree(out / "latest")
    (out / "latest").symlink_to(first.folder)
    assert contents(publish().run.folder) == contents(out / "latest")
    assert contents(first.folder) == before


def damage_pages(file):
    """Leaves the footer whole, so the file still tells its columns."""
    content = file.read_bytes()
    footer = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
    file.write_bytes(content[:4] + b"\xff" * (footer - 4) + content[footer:])
    return content


@pytest.mark.parametrize("table", ["demand", "ranges", "sojourns"])
def test_a_run_with_a_damaged_page_is_left_out_whole_until_it_is_restored(publish, out, warehouse, command, table):
    file = (old := publish(retreads=100.0).run).tables[table]
    sound = damage_pages(file)
    (out / "warehouse.duckdb").unlink()
    newest = publish(retreads=101.0)

    assert newest.warnings[-1].startswith(f"output_run_damaged: {file} is damaged")
    assert warehouse("SELECT run_id FROM runs UNION SELECT run_id FROM transitions") == [(newest.run.id,)]
    written = (out / "warehouse.duckdb").stat().st_ino
    assert command("sql", "SELECT 1")[::2] == (0, newest.warnings[-1].partition(": ")[2] + "\n")
    assert (out / "warehouse.duckdb").stat().st_ino == written
    assert command("compare")[0] == (0 if table == "demand" else 2)

    file.write_bytes(sound)
    assert publish(retreads=102.0).warnings == ()
    assert warehouse(f"SELECT count(*) FROM demand WHERE run_id = '{old.id}'") == [(18,)]


def test_a_damaged_comment_in_a_file_holds_nothing_up(publish, out, warehouse, command):
    file = publish().run.tables["sojourns"]
    assert b'"n_ended"' in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(b'"n_ended"', b'"n_ende@"'))
    (out / "warehouse.duckdb").unlink()
    assert command("sql", "SELECT 1")[::2] == (0, "")
    assert warehouse("SELECT n_ended FROM sojourns") == [(0,)]


def test_when_the_newest_runs_inputs_are_damaged_the_run_before_is_the_latest(publish, out, warehouse, command):
    first, second = publish().run, publish().run
    damage_pages(second.input_tables["registrations"])
    (out / "warehouse.duckdb").unlink()
    assert "registrations.parquet is damaged" in command("sql", "SELECT 1")[2]
    assert warehouse("SELECT run_id FROM latest_demand INTERSECT SELECT run_id FROM registrations") == [(first.id,)]


def test_damage_that_no_program_did_is_found_by_a_query_and_mended_by_the_next_run(publish, out, warehouse, command):
    publish(retreads=100.0)
    file = out / "warehouse.duckdb"
    with duckdb.connect(file) as connection:
        connection.execute("CREATE TABLE big AS SELECT hash(range) AS n FROM range(200_000); CHECKPOINT")
        blocks = "SELECT median(block_id)::INT FROM pragma_storage_info('big') WHERE block_id > 0"
        (block,) = connection.execute(blocks).fetchone()
    publish(retreads=101.0)
    times = file.stat()
    with file.open("r+b") as stream:
        stream.seek(3 * 4096 + block * 2**18 + 100)
        stream.write(b"rot")
    os.utime(file, ns=(times.st_atime_ns, times.st_mtime_ns))

    assert "is damaged. Delete it, or run a forecast" in command("sql", "SELECT sum(n) FROM big")[2]
    assert "rebuilt from the runs" in publish(retreads=102.0).warnings[0]
    assert warehouse(RUNS) == [(3,)]


def test_an_analysts_table_with_a_name_that_a_new_version_needs_is_renamed(publish, out, warehouse):
    publish(retreads=100.0)
    with duckdb.connect(out / "warehouse.duckdb") as connection:
        connection.execute("DROP TABLE sojourns; CREATE TABLE Sojourns AS SELECT 'mine' AS run_id")
    (warning,) = publish(retreads=101.0).warnings
    assert "your table is now named Sojourns_1" in warning
    assert warehouse("FROM sojourns_1") == [("mine",)]
    assert warehouse("SELECT count(*) FROM sojourns") == [(2,)]


def test_a_run_a_query_and_a_comparison_open_no_old_run(publish, command, monkeypatch):
    old, _ = publish().run.folder, publish()
    opened, read_run = [], runs.read_run
    monkeypatch.setattr(runs, "read_run", lambda folder: opened.append(folder) or read_run(folder))
    for file in old.glob("*.parquet"):
        file.write_text("Reading this would raise an alert")

    assert publish(retreads=101.0).warnings == ()
    assert command("sql", "FROM revisions")[::2] == command("compare")[::2] == (0, "")
    assert opened
    assert old not in opened
