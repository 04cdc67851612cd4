import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
FOLDERS = {name: folder for name, folder in PYPROJECT["tool"]["setuptools"]["package-dir"].items() if folder != "."}
EXTRAS = [needs for extra, needs in PYPROJECT["project"]["optional-dependencies"].items() if extra != "dev"]


def distribution(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported(folder):
    """The top-level names that a folder's modules import, but the standard library's and mrpmodel."""
    names = set()
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    return {name.partition(".")[0] for name in names} - sys.stdlib_module_names - {"mrpmodel"}


def test_every_package_is_listed_for_the_wheel():
    found = {
        ".".join([package, *file.parent.relative_to(ROOT / folder).parts])
        for package, folder in FOLDERS.items()
        for file in (ROOT / folder).rglob("*.py")
    }
    assert {"tirecast", *found} == set(PYPROJECT["tool"]["setuptools"]["packages"])


def test_what_is_imported_is_declared():
    project, provider = PYPROJECT["project"], packages_distributions()
    declared = {*map(distribution, project["dependencies"] + [need for extra in EXTRAS for need in extra])}
    used = {distribution(provider[name][0]) for folder in FOLDERS.values() for name in imported(folder) - {"tirecast"}}
    assert used - {"pydantic-core"} <= declared  # pydantic fixes the version of its core


def test_every_dependency_is_pinned():
    project = PYPROJECT["project"]
    pinned = {distribution(line) for line in (ROOT / "constraints.txt").read_text().splitlines() if "==" in line}
    assert {*map(distribution, project["dependencies"] + project["optional-dependencies"]["dev"])} <= pinned


def test_mrpmodel_needs_only_numpy_and_scipy():
    assert imported("mrpmodel") == {"numpy", "scipy"}
