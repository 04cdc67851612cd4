import shutil

RETREADS = (
    "SELECT tires FROM past_forecasts WHERE (scenario, year, product) = ('baseline', 2026, 'retread') ORDER BY run_id"
)


def test_it_outlives_the_runs_and_the_warehouse(publish, out, warehouse, command):
    for retreads in (100.0, 101.0, 102.0):
        publish(retreads, keep=1)
    (out / "warehouse.duckdb").unlink()

    assert command("sql", "SELECT 1")[::2] == (0, "")
    assert warehouse(RETREADS) == [(100,), (101,), (102,)]
    assert warehouse("SELECT min(year), count(*) FROM past_forecasts") == [(2026, 3 * 12)]
    assert warehouse("SELECT count(*) FROM runs") == [(1,)]


def test_runs_from_before_it_was_kept_are_taken_in_before_they_are_pruned(publish, out, warehouse, command):
    publish(100.0)
    publish(101.0)
    shutil.rmtree(out / "history")
    assert command("prune", "--keep", 1)[0] == 0
    assert warehouse(RETREADS) == [(100,), (101,)]


def test_a_damaged_file_is_set_aside_and_rebuilt_from_the_runs(publish, out, warehouse):
    publish(100.0)
    (out / "history" / "past_forecasts.parquet").write_text("half a file")
    (warning,) = publish(101.0).warnings

    assert warning.startswith("output_history_rebuilt")
    assert warehouse(RETREADS) == [(100,), (101,)]
    assert [file.read_text() for file in out.glob("history/*.damaged-*")] == ["half a file"]


def test_the_warehouse_follows_a_history_that_has_lost_runs_and_gained_one(publish, out, warehouse):
    for retreads in (100.0, 101.0):
        publish(retreads, keep=1)
    shutil.rmtree(out / "history")
    publish(102.0)
    assert warehouse(RETREADS) == [(101,), (102,)]
