import json
import re
import runpy
from pathlib import Path

from tirecast.sql import names
from tirecast.tasks.schema import TABLES

REFERENCE = Path(__file__).resolve().parents[2] / "docs" / "reference"


def examples(language):
    found = re.findall(rf"```{language}\n(.*?)```", (REFERENCE / "sql.md").read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return found


def test_every_query_in_the_docs_gives_rows(rerun, tirecast):
    for query in examples("sql"):
        status, printed, message = tirecast("sql", query, "--out", rerun[0], "--format", "json")
        assert (status, message) == (0, ""), query
        assert json.loads(printed), query
    assert [view for view in names("views") if not any(view in query for query in examples("sql"))] == []


def test_the_python_in_the_docs_reads_a_moved_folder(rerun, monkeypatch):
    monkeypatch.chdir(rerun[0].parent)
    runs = []
    for code in examples("python"):
        exec(code, variables := {})
        runs.append(variables["result"].run_id.nunique())
    assert runs == [1, 2, 2]


def test_the_reference_page_is_current_and_names_every_table_and_column():
    page = (REFERENCE / "tables.md").read_text(encoding="utf-8")
    assert page == runpy.run_path(str(REFERENCE.parent / "generate.py"))["tables_page"](), "run `make docs`"
    paragraphs = re.findall(r"^### (\w+)\n\n(.*)", page, re.MULTILINE)
    assert {table: ["run_id", *re.findall(r"`(\w+)`", text)] for table, text in paragraphs} == {
        table: list(schema.types) for table, schema in TABLES.items()
    }


def test_the_docs_list_every_key_of_the_manifest(small_output):
    page = (REFERENCE / "outputs.md").read_text(encoding="utf-8")
    manifest = json.loads((small_output / "latest" / "manifest.json").read_text(encoding="utf-8"))
    assert [key for key in manifest if f"`{key}`" not in page] == []
