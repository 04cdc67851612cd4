"""Results that are odd but valid, from real runs. A part of the page that fails warns, which is an error here."""

import re

import pytest

COSTS = "[tires.default]\ncosts = { new = 400, retread = 200, disposal = -20 }\n"
CASES = {
    "no vehicles": (range(2020, 2026), 0, "years = 1\n" + COSTS + "[scenarios.a]\ntire_life = 2", "will need no tires"),
    "no past": ([2026, 2027], 100, "first_year = 2026\nyears = 2\n" + COSTS, "is about 60"),
    "retreads in a scenario alone": (
        range(2020, 2026),
        100,
        COSTS + "max_retreads = 0\n[scenarios.a]\nmax_retreads = 1\n[scenarios.b]\nfrom_year = 2100\nactivity = 0",
        "No retreads are fitted",
    ),
}


@pytest.mark.parametrize(("years", "vehicles", "settings", "expected"), CASES.values(), ids=CASES)
def test_an_odd_run_has_a_report_without_a_broken_figure(tirecast, tmp_path, years, vehicles, settings, expected):
    source = tmp_path / "input"
    source.mkdir()
    rows = "".join(f"{year},truck,{vehicles}\n" for year in years)
    (source / "registrations.csv").write_text(f"year,vehicle_class,new_registrations\n{rows}")
    (source / "vehicle_classes.csv").write_text("vehicle_class,steer_tires,drive_tires,trailer_tires\ntruck,2,4,0\n")
    (source / "tirecast.toml").write_text(f"[forecast]\n{settings}\n")
    assert tirecast("run", source, "--direct", "--draws", 0, "--out", tmp_path / "out")[0] == 0
    html = (tmp_path / "out/latest/report.html").read_text(encoding="utf-8")
    assert expected in html
    assert "made without draws" in html
    assert "90% range" not in html
    assert not re.search(r"\b(nan|inf|None)\b", html)
