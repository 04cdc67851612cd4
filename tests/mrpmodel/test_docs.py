import doctest
import re
import tomllib
from pathlib import Path

import mrpmodel
from tirecast.tasks.settings import Settings
from tirecast.tasks.settings.costs import Costs
from tirecast.tasks.settings.workshop import WorkshopSettings

DOCS = Path(__file__).parents[2] / "docs"
LIBRARY, POLICY = ((DOCS / name).read_text(encoding="utf-8") for name in ("library.md", "policy.md"))


def blocks(page, language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL))


def test_the_examples_of_the_library_print_what_the_page_shows():
    examples = doctest.DocTestParser().get_doctest(blocks(LIBRARY, "pycon"), {}, "library.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert (failed, attempted) == (0, LIBRARY.count(">>> "))


def test_the_library_page_names_the_whole_public_api():
    assert [name for name in mrpmodel.__all__ if not re.search(rf"\b{name}\b", LIBRARY)] == []


def test_the_settings_on_the_policy_page_are_valid_and_complete():
    stated = tomllib.loads(blocks(POLICY, "toml"))
    Settings.model_validate(stated)
    assert set(stated["workshop"]) == set(WorkshopSettings.model_fields)
    assert set(stated["tires"]["default"]["costs"]) == set(Costs.model_fields)
