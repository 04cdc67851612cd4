"""The steps of a run, defined once. Prefect, --direct and tirecast.predict differ only in how they call a step."""

from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol, TypeVar

import pandas as pd

from mrpmodel.parallel import ParallelMap

from ..tasks.common.alerts import Alert
from ..tasks.common.results import Results
from ..tasks.compare.alerts import alerts_after
from ..tasks.compare.budget import budget_results, choose_budget
from ..tasks.forecast.alert_effects import with_effects
from ..tasks.forecast.backtest import backtest
from ..tasks.forecast.forecast import Baseline, forecast
from ..tasks.forecast.plan import plan
from ..tasks.forecast.tables import forecast_tables
from ..tasks.forecast.what_if import Fitted
from ..tasks.ingest import Inputs, ingest
from ..tasks.publish.alerts import read_alerts, with_alerts
from ..tasks.publish.destination import download, upload
from ..tasks.publish.folder import check_output_folder, lock_output, set_budget, work_folder
from ..tasks.publish.input_files import keep_files
from ..tasks.publish.release import Published, prune, release
from ..tasks.publish.results import read_frame
from ..tasks.publish.reuse import earlier_forecasts
from ..tasks.publish.runs import StoredRun, newest_run
from ..tasks.publish.stage import stage_run
from ..tasks.publish.track_record import recent_record
from ..tasks.remote.address import Address
from ..tasks.remote.fetch import Fetched, fetch, has_remote_source
from ..tasks.report import write_report
from ..tasks.settings.load import load_settings
from ..tasks.tire_life import tire_life
from .arguments import check_draws
from .cli.alerts import show_alerts, stop_if_serious
from .cli.summary import show_reading, show_run
from .cli.terminal import note, say
from .failures import direct_step
from .secrets import read_secret

T = TypeVar("T")


class Step(Protocol):
    def __call__(self, label: str, function: Callable[..., T], /, *arguments: Any) -> T: ...


def quiet_step(label: str, function: Callable[..., T], /, *arguments: Any) -> T:
    return function(*arguments)


def refuse_early(source: Path | str, out: Path, draws: int | None) -> None:
    """Make the checks that take no time, so that a typing error is reported before any wait for a server."""
    check_draws(draws, "--draws")
    if isinstance(source, Path):
        load_settings(source)
    check_output_folder(out)


def run(
    source: Path | str,
    out: Path,
    draws: int | None,
    step: Step = direct_step,
    parallel_map: ParallelMap = map,
    as_of: date | None = None,
    strict: bool = False,
    publish_to: str | None = None,
) -> Published:
    """Forecast from an input folder or its URL, publish the run and print its summary."""
    source, out = source.resolve() if isinstance(source, Path) else source, out.resolve()
    destination = Address("--publish-to", publish_to, read_secret) if publish_to else None
    with lock_output(out, note):
        alerts = step("Taking up the history", download, out, destination).alerts if destination else []
        staged = compute(source, out, draws, as_of, step, parallel_map, [])[0]
        if strict:
            stop_if_serious(read_alerts(staged))
        previous = newest_run(out)
        published = publish(out, staged, step)
        alerts += step("Uploading", upload, out, destination) if destination else []
    published.alerts.extend(dict.fromkeys(alerts))
    show_run(*published, publish_to, previous.folder if previous else None)
    return published


def compute(
    source: Path | str | None,
    out: Path,
    draws: int | None,
    as_of: date | None,
    step: Step,
    parallel_map: ParallelMap,
    backtests: list[pd.DataFrame],
    **given: Any,
) -> tuple[StoredRun, Fitted]:
    """The steps from the inputs to a run's tables, which are staged under ``out``. ``given`` goes to ``ingest``.

    ``backtests`` holds tables backtest_forecasts to reuse, beside that of the newest run. This run's is added to it.
    """
    local = _fetched(source, out, step, given)
    fitted = fit(local, out, draws, as_of, step, parallel_map, backtests, given)
    baseline, earlier, draws = fitted.baseline, fitted.results, fitted.draws
    demand = step("Working out scenarios and intervals", forecast_tables, baseline, earlier, draws, parallel_map)
    results = step("Weighing the alerts", with_effects, earlier | demand, baseline, parallel_map)
    return step("Writing the tables", _stage, out, local, fitted, results, as_of, given), fitted


def fit(
    local: Path | Fetched | None,
    out: Path,
    draws: int | None,
    as_of: date | None,
    step: Step,
    parallel_map: ParallelMap,
    backtests: list[pd.DataFrame],
    given: Mapping[str, Any],
) -> Fitted:
    """The steps of ``compute`` that a what-if need not repeat: reading, fitting and backtesting."""
    inputs = step("Reading the inputs", _read, local, out, as_of, given)
    draws = inputs.settings.forecast.draws if draws is None else draws
    baseline = step("Forecasting demand", forecast, inputs, parallel_map)
    life = step("Following a tire's life", _life, baseline)
    tested = step("Backtesting", backtest, baseline, draws, parallel_map, earlier_forecasts(newest_run(out), backtests))
    backtests += [table for name, table in tested.tables.items() if name == "backtest_forecasts"]
    return Fitted(baseline, inputs.results | baseline.results | life | tested, draws)


def publish(out: Path, staged: StoredRun, step: Step) -> Published:
    """The steps from a staged run to an output folder that is up to date. The caller has locked it."""
    reported = step("Writing the report", _report, out, staged)
    return step("Publishing", release, out, reported)


def name_budget(out: Path, name: str, publish_to: str | None) -> list[Alert]:
    """Name a run as the budget, in the output folder and at ``publish_to``. The name none ends the budget."""
    destination = Address("--publish-to", publish_to, read_secret) if publish_to else None
    with lock_output(out, note):
        fetched, alerts = direct_step("Taking up the history", download, out, destination) if destination else ([], [])
        alerts += prune(out, keep=None)[1] if fetched else []
        set_budget(out, choose_budget(out, name))
        return alerts + (direct_step("Uploading", upload, out, destination) if destination else [])


def check(source: Path | str, as_of: date | None, strict: bool) -> None:
    """Take an input folder through every step that could refuse it, and print how it was read."""
    with TemporaryDirectory(prefix="tirecast-") as scratch:
        local = _fetched(source, Path(scratch), direct_step, {})
        inputs = direct_step("Reading the inputs", _read, local, Path(scratch), as_of, {})
        show_reading(inputs.results)
        baseline = direct_step("Forecasting demand", forecast, inputs)
        life = direct_step("Following a tire's life", _life, baseline)
        planned = direct_step("Applying the overrides", plan, baseline)[1]
    alerts = (inputs.results | baseline.results | life | planned).alerts
    if strict:
        stop_if_serious(alerts)
    show_alerts(alerts)
    if any(alert.severity == "serious" for alert in alerts):
        say(f"\n{source} can be read, but its forecast may be far out. See the serious alerts above.", "bold red")
    else:
        say(f"\n{source} is ready to run.", "bold green")


def _fetched(source: Path | str | None, out: Path, step: Step, given: Mapping[str, Any]) -> Path | Fetched | None:
    """A local copy of the input, if it is at a URL or has a table that is."""
    if isinstance(source, str) or has_remote_source(load_settings(source, given.get("settings"))):
        return step("Fetching the inputs", _fetch, source, out, given)
    return source


def _fetch(source: Path | str | None, out: Path, given: Mapping[str, Any]) -> Fetched:
    return fetch(source, work_folder(out), read_secret, given)


def _read(source: Path | Fetched | None, out: Path, as_of: date | None, given: Mapping[str, Any]) -> Inputs:
    """Each try starts from an empty scratch folder."""
    if isinstance(source, Fetched):
        inputs = source.ingest(work_folder(out), given.get("frames", {}))
    else:
        inputs = ingest(source, work_folder(out), **given)
    return inputs.as_of(as_of) if as_of else inputs


def _life(baseline: Baseline) -> Results:
    return tire_life(baseline.inputs, baseline.estimate.groups) if baseline.estimate else Results()


def _stage(
    out: Path,
    local: Path | Fetched | None,
    fitted: Fitted,
    results: Results,
    as_of: date | None,
    given: Mapping[str, Any],
) -> StoredRun:
    inputs, first_year = fitted.baseline.inputs, fitted.baseline.axes.first_year
    staged = stage_run(out, local, inputs, results, first_year, fitted.draws, as_of)
    keep_files(staged, out, local, inputs, given)
    return staged


def _report(out: Path, staged: StoredRun) -> StoredRun:
    """Compare a staged run with the published ones, and write its report and workbook."""
    previous = newest_run(out)
    record = recent_record(out, staged) if previous else pd.DataFrame()
    budget = budget_results(out)
    staged = with_alerts(staged, [*alerts_after(previous, staged, record), *budget.alerts], budget.tables)
    tables = {name: read_frame(file) for name, file in staged.tables.items()} | {"track_record": record}
    write_report(staged.folder, tables, staged.manifest, previous.folder if previous else None)
    return staged
