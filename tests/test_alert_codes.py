import ast
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SEVERITIES = ("serious", "caution", "note")


def raised():
    """The code and severity of every alert that the source makes."""
    for file in (file for folder in ("flows", "tasks") for file in (ROOT / folder).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        calls = {node.func: node for node in nodes if isinstance(node, ast.Call)}
        for node in nodes:
            if isinstance(node, ast.Attribute) and node.attr in SEVERITIES and ast.unparse(node.value) == "Alert":
                code = calls[node].args[0] if node in calls else None
                assert isinstance(code, ast.Constant), f"{file}, line {node.lineno}: give the code as a literal"
                yield code.value, node.attr


def test_the_docs_list_every_code_once_with_its_severities():
    page = (ROOT / "docs" / "reference" / "alerts.md").read_text(encoding="utf-8")
    listed = [
        (code, severity)
        for heading, section in re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", page, re.MULTILINE | re.DOTALL)
        for codes in re.findall(r"^- ((?:`\w+`(?:,\s+)?)+)", section, re.MULTILINE)
        for code in re.findall(r"\w+", codes)
        for severity in heading.lower().split(" or ")
    ]

    assert listed
    assert sorted(listed) == sorted(set(raised()))
