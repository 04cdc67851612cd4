"""Talking to Prefect's server, which a small web server on this machine stands in for."""

import json
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from prefect.blocks.system import Secret
from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, temporary_settings

from tirecast import InputError
from tirecast.flows import server
from tirecast.flows.failures import explain, is_passing
from tirecast.flows.secrets import read_secret


@pytest.fixture
def listen(monkeypatch):
    """Starts a server that answers all but a check of its health with a status, and lists the paths asked for."""
    started = []
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)

    def listen(status=200):
        class Handler(BaseHTTPRequestHandler):
            def answer(self):
                paths.append(self.path)
                self.send_response(200 if self.path.endswith("/health") else status)
                self.end_headers()
                self.wfile.write(json.dumps("3.9.0").encode())

            do_GET = do_POST = answer

            def log_message(self, *arguments):
                pass

        paths, made = [], ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=made.serve_forever, args=[0.01], daemon=True).start()
        started.append(made)
        return SimpleNamespace(port=made.server_port, url=f"http://127.0.0.1:{made.server_port}", paths=paths)

    yield listen
    for made in started:
        made.shutdown()
        made.server_close()


@pytest.mark.parametrize("others", [{}, {"NO_PROXY": "depot.test"}, {"no_proxy": "depot.test"}])
def test_the_embedded_server_is_not_called_through_a_proxy(listen, monkeypatch, others):
    embedded, proxy = listen(), listen(502)
    monkeypatch.setattr(server, "_start", lambda *arguments: embedded.port)
    for name, value in ({"HTTP_PROXY": proxy.url} | others).items():
        monkeypatch.setenv(name, value)
    before = dict(os.environ)
    with temporary_settings({PREFECT_API_URL: None}), server.prefect_server():
        assert get_client(sync_client=True).api_healthcheck() is None
        assert ("depot.test" in os.environ.get("no_proxy", "")) == bool(others)
    assert (embedded.paths, proxy.paths) == (["/api/health"], [])
    assert os.environ == before


@pytest.mark.parametrize("status", [401, 403])
def test_a_server_that_wants_a_password_says_so_and_is_not_tried_again(listen, tirecast, small_input, tmp_path, status):
    with temporary_settings({PREFECT_API_URL: f"{listen(status).url}/api"}):
        code, _, message = tirecast("run", small_input, "--out", tmp_path)
        with pytest.raises(InputError, match="PREFECT_API_AUTH_STRING") as failure:
            read_secret("erp")
    assert (code, message) == (2, f"{failure.value}\n")
    assert not is_passing(failure.value)


def test_a_server_that_turns_a_run_away_midway_gives_no_traceback(listen):
    with (
        temporary_settings({PREFECT_API_URL: f"{listen(401).url}/api"}),
        pytest.raises(Exception, match="401") as failure,
    ):
        get_client(sync_client=True).hello()
    assert "Prefect server answered 401" in explain(failure.value)


@pytest.fixture
def secret(listen, monkeypatch):
    def secret(value):
        monkeypatch.setattr(Secret, "load", lambda *arguments, **options: Secret(value=value))
        with temporary_settings({PREFECT_API_URL: f"{listen().url}/api"}):
            return read_secret("erp")

    return secret


@pytest.mark.parametrize("text", ["4711.50", "1e3", "true", "null", "[1,2]", "007", " 5"])
def test_a_secret_that_looks_like_json_stays_as_typed(secret, text):
    assert secret(text) == text


def test_a_secret_saved_as_json_is_taken_only_if_its_text_is_certain(secret):
    assert (secret(4711), secret('"4711.50"')) == ("4711", "4711.50")
    with pytest.raises(LookupError, match="Save it as text"):
        secret(4711.50)
