"""tirecast.toml, and what is said when it is wrong."""

import datetime

import pytest

from tirecast.tasks.common.errors import InputError
from tirecast.tasks.settings.load import load_settings

TEXT = '# réglages\n[follow_up]\nend = 2025-12-31\n\n[tires."größe"]\nmax_retreads = 3\n'


def load(tmp_path, data, name="tirecast.toml"):
    (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return load_settings(tmp_path)


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r"),
        TEXT.replace('"größe"', "“größe”").replace(" =", "\xa0="),
        TEXT.replace("2025-12-31", '"2025-12-31"'),
    ],
    ids=["mark", "utf-16", "windows-1252", "old line ends", "word processor", "quoted date"],
)
def test_settings_are_read_as_editors_save_them(tmp_path, data):
    settings = load(tmp_path, data, "Tirecast.toml.txt")
    assert (settings.follow_up.end, settings.tires["größe"].max_retreads) == (datetime.date(2025, 12, 31), 3)


@pytest.mark.parametrize(
    "text, words",
    [
        ("[forcast]\nyears = 5", "forcast: unknown key. Did you mean 'forecast'?"),
        ("[forecast]\nyear = 5", "forecast.year: unknown key. Did you mean 'years'?"),
        ("years = 5", "It belongs under [forecast]"),
        ("[tires.default.driev]", "Did you mean 'drive'?"),
        ("[tires.default.drive]\nsojourn = { family = 'weibull', maen = 2, sd = 1 }", "Did you mean 'mean'?"),
        ("[scenarios.slump]\nregistration = 0.9", "Did you mean 'registrations'?"),
        ("[files.tire_event]\npath = 'a'", "Did you mean 'tire_events'?"),
        ("[[files.activity]]\n[[files.activity]]\nshet = 'a'", "Did you mean 'sheet'?"),
        (
            "[tires.default.drive]\nnext = { retreading = 1.2 }",
            "tires.default.drive.next.retreading: 1.2 should be less",
        ),
        ("[forecast]\nyears = 5000", "forecast.years: 5000 should be less"),
        ("[forecast]\nyears = true", "no switch"),
        ("[follow_up]\nend = 2025", "2025 is not a date"),
        ("[follow_up]\nstart = 2025-01-01\nend = 2024-01-01", "is after end"),
        ("[forecast]\nyears = 2,5", "line 2: 'years = 2,5' is not valid TOML"),
    ],
)
def test_a_wrong_setting_is_named_with_its_remedy(tmp_path, text, words):
    with pytest.raises(InputError) as caught:
        load(tmp_path, text)
    assert words in str(caught.value)
