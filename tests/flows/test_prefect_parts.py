import importlib.util
import re
from pathlib import Path

import dask.system
from prefect.settings import PREFECT_FLOW_DEFAULT_RETRIES, PREFECT_TASK_DEFAULT_RETRIES, temporary_settings

from tirecast.flows.arguments import folder_or_url
from tirecast.flows.cluster import choose_runner
from tirecast.flows.events import market_key
from tirecast.flows.forecast import forecast


def test_each_market_has_one_key_that_prefect_takes_whichever_worker_runs_it():
    places = [("/a/output", None), ("/b/output", None), ("/a/北海道", None), ("/a/output", "s3://plans/South Asia")]
    keys = [market_key(*place) for place in places]
    assert len(set(keys)) == len(places)
    assert all(re.fullmatch("[a-z0-9-]+", key) for key in keys)
    assert market_key("/another/worker", "s3://plans/South Asia/") == keys[-1]


def test_a_url_passes_through_the_flows_parameters_whole():
    given = {"input": "s3://plans/input", "publish_to": "s3://plans/europe"}
    assert given.items() <= forecast.validate_parameters(given).items()
    assert folder_or_url(Path(given["input"])) == given["input"]


def test_a_local_cluster_has_a_worker_for_each_core_of_the_containers_quota(monkeypatch):
    monkeypatch.setattr(dask.system, "cpu_count", lambda: 7)
    assert choose_runner("local").cluster_kwargs["n_workers"] == 7


def test_a_number_of_dask_workers_may_be_written_without_quotes():
    assert choose_runner(forecast.validate_parameters({"dask": 4})["dask"]).cluster_kwargs["n_workers"] == 4


def test_the_flow_and_its_pieces_take_none_of_a_users_default_retries():
    with temporary_settings({PREFECT_FLOW_DEFAULT_RETRIES: 2, PREFECT_TASK_DEFAULT_RETRIES: 2}):
        flows, pieces = (_loaded_again(f"tirecast.flows.{name}") for name in ("forecast", "cluster"))
    assert (flows.forecast.retries, pieces._solve_piece.retries) == (0, 0)


def _loaded_again(name):
    spec = importlib.util.find_spec(name)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module
