import json
import re
from pathlib import Path

from tirecast.sql import names
from tirecast.tasks.publish.shapes import result_shapes

DOCS = Path(__file__).resolve().parents[2] / "docs"


def examples(language):
    found = re.findall(rf"```{language}\n(.*?)```", (DOCS / "sql.md").read_text(encoding="utf-8"), re.DOTALL)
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


def test_the_docs_list_every_table_column_and_key_of_the_manifest(small_output):
    page = (DOCS / "outputs.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| \[(\w+)\]\(\.\./sql/tables/\1\.sql\)(.*)", page, re.MULTILINE)
    assert {table: {"run_id", *re.findall(r"`(\w+)`", row)} for table, row in rows} == {
        table: set(shape.types) for table, shape in result_shapes().items()
    }
    manifest = json.loads((small_output / "latest" / "manifest.json").read_text(encoding="utf-8"))
    assert [key for key in manifest if f"`{key}`" not in page] == []
