import shutil

import duckdb
import pandas as pd
import pytest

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
