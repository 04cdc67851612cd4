import shutil
import signal

import psutil

from tirecast.tasks.publish.runs import list_runs


def test_a_wrong_schedule_is_refused(shell, small_input):
    assert "not a schedule" in shell.run("tirecast", "serve", small_input, "--cron", "monthly", status=2).stderr
    command = ["tirecast", "serve", small_input, "--cron", "0 6 1 * *", "--timezone", "Mars"]
    assert "'Mars' is not known" in shell.run(*command, status=2).stderr


def test_it_fires_on_its_schedule_outlives_bad_input_and_stops_on_ctrl_c(
    shell, small_input, small_output, tmp_path, assert_same_numbers
):
    source, out, log = shutil.copytree(small_input, tmp_path / "input"), tmp_path / "output", tmp_path / "log"
    (source / "vehicle_classes.csv").unlink()
    command = ["tirecast", "serve", source, "--cron", "* * * * *", "--out", out]
    with log.open("w") as errors, shell.background(*command, stderr=errors) as serve:
        shell.wait_until(lambda: "vehicle_classes" in log.read_text(), serve)
        shutil.copy(small_input / "vehicle_classes.csv", source)
        shell.wait_until(lambda: (out / "warehouse.duckdb").exists(), serve)
        family = psutil.Process(serve.pid).children(recursive=True)
        serve.send_signal(signal.SIGINT)
        serve.wait(timeout=120)
        shell.wait_for_the_end_of(family)

    assert "Traceback" not in log.read_text()
    assert_same_numbers(list_runs(out)[0].folder, small_output / "latest")
