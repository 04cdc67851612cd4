import doctest
import re
import tomllib
from pathlib import Path

import mrpmodel
from tirecast.tasks.settings import Settings
from tirecast.tasks.settings.costs import Costs
from tirecast.tasks.settings.workshop import WorkshopSettings

DOCS = Path(__file__).parents[2] / "docs"
LIBRARY, POLICY, SETTINGS = (
    (DOCS / name).read_text(encoding="utf-8")
    for name in ("method/library.md", "method/policy.md", "reference/settings.md")
)


def blocks(page, language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL))


def test_the_examples_of_the_library_print_what_the_page_shows():
    examples = doctest.DocTestParser().get_doctest(blocks(LIBRARY, "pycon"), {}, "library.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert (failed, attempted) == (0, LIBRARY.count(">>> "))


def test_the_library_page_names_the_whole_public_api():
    assert [name for name in mrpmodel.__all__ if not re.search(rf"\b{name}\b", LIBRARY)] == []


def test_the_settings_of_the_policy_and_the_workshop_are_valid_and_complete():
    stated = tomllib.loads(blocks(SETTINGS + POLICY, "toml"))
    Settings.model_validate(stated)
    assert set(stated["workshop"]) == set(WorkshopSettings.model_fields)
    assert set(stated["tires"]["default"]["costs"]) == set(Costs.model_fields)
