def test_the_move_since_the_previous_run_is_shown_with_its_causes(market, write, plain):
    tables, manifest = market(regions=["North", "South", "East"], scenarios=["slump"], years=4)
    manifest["inputs"] = {"registrations.csv": "1"}
    manifest["settings"]["scenarios"]["slump"]["activity"] = 0.8
    shown = write(tables, manifest, plain.folder).page
    assert "Over 2026–2028, the forecast for new tires is 50.0% above the previous one" in shown.text
    assert shown.tables["revisions"][1] == ["2026", "2,800", "4,200", "+50.0%", "1,200", "1,800", "+50.0%"]
    assert "Input files added: registrations.csv." in shown.texts
    assert ["scenarios.slump.activity", "0.9", "0.8"] in shown.tables["changed-settings"]


def test_a_forecast_that_has_not_moved_takes_one_sentence(market, write, plain):
    shown = write(*market(scenarios=["slump"]), plain.folder).page
    assert "The forecast has not moved. The input files are the same." in shown.text
    assert "revisions" not in shown.tables


def test_a_damaged_previous_run_does_not_stop_the_report(market, write, tmp_path):
    assert "is damaged, so there is nothing to compare with" in write(*market(), tmp_path).page.text
