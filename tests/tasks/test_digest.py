"""Which cautions are shown."""

import pandas as pd
import pytest

from tirecast.tasks.common.alerts import Alert, alerts_of
from tirecast.tasks.common.digest import digest


def caution(code, effect=None, subject="A", message="Check {}."):
    return Alert(code, "caution", subject, message.format(subject), effect)


def codes(alerts):
    return [line.alerts[0].code for line in digest(alerts).lines]


def test_the_five_largest_are_shown_and_the_rest_are_folded():
    alerts = [*(caution(str(size), size / 100) for size in range(1, 8)), Alert.note("aside", "A", "By the way.")]
    assert codes(alerts) == ["7", "6", "5", "4", "3"]
    assert [alert.code for alert in digest(alerts).folded] == ["2", "1", "aside"]
    assert digest(alerts).folded_count == "2 more cautions and 1 note"


def test_an_unknown_effect_comes_before_small_known_ones_and_after_large_ones():
    alerts = [*(caution(f"small {number}", 0.03) for number in range(6)), caution("misread"), caution("large", 0.2)]
    assert codes(alerts)[:2] == ["large", "misread"]


def test_like_alerts_share_a_line_and_count_together():
    sizes = [caution("default", 0.004, f"size {number}") for number in range(11)] + [caution("default", 0.016, "main")]
    first, second = digest([caution("other", 0.05), *sizes, caution("tiny", 0.004)]).lines
    assert first.text == (
        "Check main. The same holds for 'size 0', 'size 1', 'size 2' and 8 more. "
        "This may move figures for the next 12 months by about 6%."
    )
    assert (first.effect, second.effect) == pytest.approx((0.06, 0.05))


def test_different_messages_of_unknown_effect_are_merged_only_for_lack_of_room():
    misread = [caution("misread", message=f"Line {number} of {{}}.") for number in range(5)]
    assert len(digest(misread).lines) == 5
    texts = [line.text for line in digest([*misread, caution("other")]).lines]
    assert texts == ["Line 0 of A. There are 4 similar alerts, about 'A'.", "Check A."]


def test_a_table_from_before_effects_is_read():
    table = pd.DataFrame([("old", "caution", "A", "Check A.")], columns=["code", "severity", "subject", "message"])
    assert alerts_of(table) == (caution("old"),)
