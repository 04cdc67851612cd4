import doctest
from pathlib import Path


def test_the_example_in_the_docs_prints_what_it_shows():
    failed, attempted = doctest.testfile(str(Path(__file__).parents[3] / "docs/estimation.md"), module_relative=False)
    assert attempted and not failed
