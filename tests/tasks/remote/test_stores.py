"""Files from a web server on this machine, and from stand-ins for other stores."""

import os
import stat
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import fsspec
import pandas as pd
import pytest
from botocore.exceptions import ClientError
from fsspec.implementations.memory import MemoryFileSystem
from s3fs.errors import translate_boto_error

from tirecast import InputError
from tirecast.flows.failures import is_passing
from tirecast.tasks.remote.address import Address
from tirecast.tasks.remote.stores import Store


class Exports(BaseHTTPRequestHandler):
    """Answers with the status and the year that the URL names. With status 0, it hangs up."""

    def do_GET(self):
        asked = dict(parse_qsl(urlsplit(self.path).query))
        if status := int(asked.get("status", 200)):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(f"year,index\n{asked.get('year')},1\n".encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def export():
    with ThreadingHTTPServer(("127.0.0.1", 0), Exports) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/export.csv"
        server.shutdown()


def years(copy):
    return sorted(file.read_text().split()[1] for file in copy.folder.glob("*/**/*.csv"))


def test_urls_that_differ_only_in_their_parameters_each_keep_their_rows(folder, fetched, export, tmp_path):
    urls = [f"{export}?year={year}" for year in (2023, 2024, 2025, 2023)]
    copy = fetched(folder, activity={"path": urls})
    assert years(copy) == ["2023,1", "2024,1", "2025,1"]
    assert copy.ingest(tmp_path, {}).activity.year.tolist() == [2023, 2024, 2025]


def test_the_same_path_on_two_hosts_gives_two_files(folder, fetched, tmp_path):
    class Share(MemoryFileSystem):
        """Like smb and sftp, it keeps the host out of its paths."""

        @classmethod
        def _strip_protocol(cls, path):
            return urlsplit(path).path if isinstance(path, str) else path

        @staticmethod
        def _get_kwargs_from_urls(path):
            return {"host": urlsplit(path).netloc}

        def __init__(self, host, **options):
            super().__init__(**options)
            self.store, self.pseudo_dirs = {}, [""]
            self.pipe_file("/exports/activity.csv", f"year,index\n{host[-4:]},1\n".encode())

    fsspec.register_implementation("share", Share, clobber=True)
    urls = [f"share://archive{year}/exports/activity.csv" for year in (2024, 2025)]
    assert fetched(folder, activity={"path": urls}).ingest(tmp_path, {}).activity.year.tolist() == [2024, 2025]


@pytest.mark.parametrize(
    ("status", "words", "passes"),
    [
        (404, "matches no file", False),
        (401, r"was refused \(HTTP 401 Unauthorized\)", False),
        (403, r"was refused \(HTTP 403 Forbidden\)", False),
        (429, r"cannot be reached \(HTTP 429 Too Many Requests\)", True),
        (500, r"cannot be reached \(HTTP 500 ", True),
        (503, r"cannot be reached \(HTTP 503 ", True),
        (0, "cannot be reached", True),
    ],
)
def test_a_web_servers_answer_is_named_and_retried_if_waiting_can_cure_it(
    folder, fetched, export, status, words, passes
):
    with pytest.raises((InputError, ConnectionError), match=words) as failure:
        fetched(folder, activity={"path": f"{export}?status={status}"})
    assert is_passing(failure.value) == passes


@pytest.mark.parametrize(
    ("code", "status", "passes"),
    [
        ("InvalidToken", 400, False),
        ("400", 400, False),
        ("AuthorizationHeaderMalformed", 400, False),
        ("PermanentRedirect", 301, False),
        ("RequestTimeout", 400, True),
        ("OperationAborted", 409, True),
        ("SlowDown", 503, True),
    ],
)
def test_an_error_of_s3_is_retried_only_if_waiting_can_cure_it(
    folder, fetched, bucket, monkeypatch, code, status, passes
):
    def fail(*arguments, **options):
        answer = {"Error": {"Code": code, "Message": "Its reason"}, "ResponseMetadata": {"HTTPStatusCode": status}}
        raise translate_boto_error(ClientError(answer, "HeadObject"))

    monkeypatch.setattr(MemoryFileSystem, "info", fail)
    with pytest.raises((InputError, ConnectionError), match="Its reason") as failure:
        fetched(folder, activity={"path": f"{bucket}/activity.csv"})
    assert is_passing(failure.value) == passes


def test_a_file_on_a_windows_disk_is_replaced_without_being_written_over(tmp_path, monkeypatch):
    def rename(source, target):
        raise FileExistsError(target)

    monkeypatch.setattr(os, "rename", rename)  # as on Windows, where shutil.move then copies
    (old := tmp_path / "latest.json").write_text("old")
    (new := tmp_path / "new").write_text("new")
    with old.open() as reader:
        Store(Address("", f"file://{tmp_path}", str)).replace(str(old), new)
        assert (reader.read(), old.read_text()) == ("old", "new")


def test_a_file_on_an_smb_share_is_replaced(tmp_path, monkeypatch):
    """fsspec's own SMB file system runs here on a stand-in for smbclient, whose rename refuses a name that is taken."""

    def local(path):
        return tmp_path / path.removeprefix("\\\\server\\").replace("\\", "/")

    def rename(source, target, port):
        if local(target).exists():
            raise FileExistsError(target)
        local(source).rename(local(target))

    client = SimpleNamespace(
        register_session=lambda *arguments, **options: None,
        makedirs=lambda path, **options: local(path).mkdir(parents=True, exist_ok=True),
        stat=lambda path, **options: local(path).stat(),
        open_file=lambda path, mode, **options: local(path).open(mode),
        rename=rename,
        replace=lambda source, target, port: local(source).replace(local(target)),
    )
    for name in ("smbclient", "smbprotocol", "smbprotocol.exceptions"):
        monkeypatch.setitem(sys.modules, name, client)
    store = Store(Address("", "smb://server/plans/europe", str))
    for text in ("first", "second"):
        (file := tmp_path / text).write_text(text)
        store.replace(f"{store.root}/latest.json", file)
    assert {file.name: file.read_text() for file in (tmp_path / "plans/europe").iterdir()} == {"latest.json": "second"}


def test_the_copy_of_read_only_parquet_parts_can_be_flushed_and_deleted(folder, fetched, tmp_path):
    pd.read_csv(folder / "tire_events.csv").to_parquet(parts := tmp_path / "parts", partition_cols=["event"])
    for path in (parts, *parts.rglob("*")):
        path.chmod(0o555)
    fetched(folder, tire_events={"path": str(parts)}).copy_to(stored := tmp_path / "stored")
    assert len(list(stored.rglob("*.parquet"))) == len(list(parts.rglob("*.parquet"))) > 1
    assert all(path.stat().st_mode & stat.S_IWUSR for path in stored.rglob("*"))
