import pytest

from tirecast.tasks.common.errors import InputError

YEAR = 365.25
IN_KM = {"sojourn": {"family": "gamma", "mean": 250_000, "sd": 80_000, "unit": "km"}}
IN_YEARS = {"sojourn": {"family": "gamma", "mean": 3, "sd": 1}}


@pytest.fixture
def both(whole):
    return whole("drive", 2 * YEAR, disposed=100), whole("drive", 300_000, unit="km", disposed=100)


def test_with_distances_and_mileage_the_road_is_in_km_and_the_plant_in_years(fit, both):
    found = fit(*both, annual_km=1e5, drive={"next": {"retreading": 0.5}})
    assert found.sojourn("drive")[["mean", "unit"]].tolist() == [pytest.approx(300_000, rel=2e-3), "km"]
    assert found.sojourn("retreading")[["mean", "unit"]].tolist() == [pytest.approx(0.5), "years"]


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ({}, "odometers of tire group 'default' are not used"),
        ({"annual_km": 1e5, "steer": IN_YEARS}, "since a tread life is stated in years"),
        ({"annual_km": 1e5, "clock": "years"}, None),
    ],
)
def test_distances_go_unused_only_by_choice_or_with_a_warning(fit, both, arguments, warning):
    found = fit(*both, **arguments)
    assert found.sojourn("drive")[["mean", "unit"]].tolist() == [pytest.approx(2, rel=2e-3), "years"]
    assert warning in found.warnings if warning else "odometers" not in found.warnings


def test_a_handful_of_distances_does_not_displace_the_dates(fit, whole):
    found = fit(whole("drive", 700, disposed=100), whole("drive", 3e5, unit="km", disposed=3), annual_km=1e5)
    assert found.estimate.model.unit == "years"
    assert "only 3 ended stays have a distance" in found.warnings


def test_a_trailer_without_an_odometer_is_converted_from_its_dates(fit, both, whole):
    found = fit(*both, whole("trailer", 4 * YEAR, disposed=100), annual_km=60_000)
    row = found.sojourn("trailer")
    assert (row["mean"], row["note"]) == (pytest.approx(240_000, rel=2e-3), "converted from years at 60,000 km a year")
    assert "lives of new tires on trailer axles were measured by the other clock" in found.warnings


def test_distances_without_dates_serve_either_clock(fit, both):
    assert fit(both[1], annual_km=1e5).sojourn("drive")["mean"] == pytest.approx(300_000, rel=2e-3)
    assert fit(both[1], annual_km=1e5, clock="years").sojourn("drive")["mean"] == pytest.approx(3, rel=2e-3)


def test_a_sojourn_stated_in_km_sets_the_clock_and_the_rest_is_converted(fit):
    found = fit(annual_km=1e5, drive=IN_KM, steer=IN_YEARS)
    assert [found.sojourn(axle)["mean"] for axle in ("drive", "steer", "trailer")] == pytest.approx([2.5e5, 3e5, 2e5])
    assert fit(annual_km=1e5, drive=IN_KM, clock="years").sojourn("drive")["mean"] == pytest.approx(2.5)


def test_km_without_a_mileage_is_refused(fit, both):
    for frames, stated in [((), {"clock": "km"}), ((), {"drive": IN_KM}), (both[1:], {})]:
        with pytest.raises(InputError, match="vehicle_classes: tire group 'default' needs annual_km"):
            fit(*frames, **stated)
