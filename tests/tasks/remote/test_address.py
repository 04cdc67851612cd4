import pytest
from sqlalchemy import make_url

from tirecast import InputError
from tirecast.tasks.remote.address import Address
from tirecast.tasks.settings.load import load_settings

PASSWORD = "hunter2@:/ %41?#"
BLOCKS = {"erp": PASSWORD}


@pytest.mark.parametrize("placeholder", ["${ERP_PASSWORD}", "${secret:erp}"])
def test_a_password_may_have_any_sign_and_is_hidden_in_a_librarys_message(monkeypatch, placeholder):
    monkeypatch.setenv("ERP_PASSWORD", PASSWORD)
    monkeypatch.setenv("ERP_HOST", "127.0.0.1:5433")
    address = Address("here", f"postgresql://reader:{placeholder}@${{ERP_HOST}}/erp", BLOCKS.__getitem__)
    url = make_url(address.url())

    assert (url.username, url.password, url.port) == ("reader", PASSWORD, 5433)
    assert address.redact(OSError(f"{address.url()}, {PASSWORD}")) == "postgresql://reader:***@127.0.0.1:5433/erp, ***"
    assert "hunter2" not in repr(address)


def test_the_whole_url_may_be_a_variable_which_must_be_set(monkeypatch):
    address = Address("here", "${ERP_URL}", BLOCKS.__getitem__)
    with pytest.raises(InputError, match="environment variable ERP_URL, which is not set"):
        address.url()
    monkeypatch.setenv("ERP_URL", "postgresql://reader:hun@ter2@127.0.0.1/erp")
    url = make_url(address.url())
    assert (url.password, url.host) == ("hun@ter2", "127.0.0.1")
    assert address.redact(OSError("Not hun@ter2")) == "Not ***"


@pytest.mark.parametrize(
    "lines",
    [
        'url = "postgresql://reader:hunter2@127.0.0.1/erp"\nquery = "SELECT 1"',
        'url = "postgresql://reader@corp:hunter2@127.0.0.1/erp"\nquery = "SELECT 1"',
        'url = "postgresql://reader:12/hunter2@127.0.0.1/erp"\nquery = "SELECT 1"',
        'url = "postgresql://127.0.0.1/erp?user=reader&password=hunter2"\nquery = "SELECT 1"',
        'url = "mssql+pyodbc:///?odbc_connect=UID%3Dreader%3BPWD%3Dhunter2"\nquery = "SELECT 1"',
        'url = "host=127.0.0.1 password=hunter2"\nquery = "SELECT 1"',
        'url = ["postgresql://reader:hunter2@127.0.0.1/erp"]',
        "url = postgresql://reader:hunter2@127.0.0.1/erp",
        'path = "s3://key:hunter2@bucket/sales.csv"',
        'password = "hunter2"',
        "password = hunter2",
    ],
)
def test_a_password_in_the_settings_is_refused_without_being_repeated(tmp_path, lines):
    (tmp_path / "tirecast.toml").write_text(f"[files.tire_sales]\n{lines}")
    with pytest.raises(InputError) as failure:
        load_settings(tmp_path)
    assert "hunter2" not in str(failure.value)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://reader@127.0.0.1:5432/erp?sslmode=verify-full&sslkey=reader.key",
        "postgresql://${secret:user}:${secret:erp}@127.0.0.1:5432/erp",
        "postgresql://${secret:user}@127.0.0.1:5432/erp",
        "postgresql://127.0.0.1:5432/erp?password=${ERP_PASSWORD}",
        "s3://bucket/sales 06:00@depot.csv",
    ],
)
def test_a_url_without_a_password_is_taken(url):
    assert load_settings(None, {"files": {"tire_sales": {"path": url}}}).files.tire_sales[0].path == (url,)


def test_a_password_on_the_command_line_is_refused_too(tirecast, small_input):
    url = "memory://key:hunter2@bucket/folder"
    for arguments in (["run", url], ["run", small_input, "--publish-to", url], ["fetch", url]):
        status, _, message = tirecast(*arguments)
        assert status == 2
        assert "holds a password" in message
        assert "hunter2" not in message
