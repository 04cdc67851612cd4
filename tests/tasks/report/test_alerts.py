"""Serious alerts stand beside the headline, cautions have a section, and notes are folded away."""

import re

import pandas as pd
import pytest

HEADLINE = "In 2026 the fleet will need about 2,800 new tires and 1,200 retreads, but this may be far out."
MESSAGES = {"note": "Later years are projected.", "caution": "Retreads pile up.", "serious": "2025 is a part year."}


@pytest.fixture(scope="module")
def written(market, write):
    tables, manifest = market()
    tables["alerts"] = pd.DataFrame(MESSAGES.items(), columns=["severity", "message"])
    return write(tables, manifest)


def test_the_page_has_a_serious_alert_right_under_the_headline(written):
    below = written.page.texts[written.page.texts.index(HEADLINE) + 1 :]
    assert below[:2] == ["This forecast may be far out", MESSAGES["serious"]]
    assert [written.page.texts.count(message) for message in MESSAGES.values()] == [1, 1, 1]


def test_the_page_shows_cautions_and_folds_notes(written):
    (section,) = re.findall('<section id="warnings">.*?</section>', written.page.html, re.DOTALL)
    shown, folded = section.split("<details>")
    assert MESSAGES["caution"] in shown
    assert MESSAGES["note"] in folded


def test_the_workbook_has_a_serious_alert_right_under_the_headline(written):
    top = [cell.value for cell in written.book()["Summary"]["A"][1:4]]
    assert top == [HEADLINE, "This forecast may be far out", MESSAGES["serious"]]


def test_the_workbook_lists_alerts_by_severity_and_folds_notes(written):
    sheet = written.book()["Notes"]
    found = [
        (cell.value, sheet.row_dimensions[cell.row].hidden) for cell in sheet["A"] if cell.value in MESSAGES.values()
    ]
    assert found == [(MESSAGES["serious"], False), (MESSAGES["caution"], False), (MESSAGES["note"], True)]


def test_a_run_without_alerts_mentions_none(plain):
    assert "far out" not in plain.page.text
    assert "aution" not in plain.page.text


def test_every_alert_of_a_real_run_is_on_the_page_and_in_the_workbook(small):
    messages = set(pd.read_parquet(small.folder / "alerts.parquet")["message"])
    assert messages
    assert all(any(text.startswith(message) for text in small.page.texts) for message in messages)
    assert messages <= {cell.value for cell in small.book()["Notes"]["A"]}
