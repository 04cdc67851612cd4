import pytest
from pydantic import ValidationError

from tirecast.tasks.settings.tires import TireSettings


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"drive": {"sojourn": {"family": "gamma", "mean": 250_000, "sd": 1}}}, 'add unit = "km"'),
        ({"drive": {"sojourn": {"family": "gamma", "mean": 2}}}, "needs an sd"),
        ({"drive": {"sojourn": {"family": "exponential", "mean": 2, "sd": 2}}}, "takes no sd"),
        ({"drive": {"sojourn": {"family": "normal", "mean": 2, "sd": 2}}}, "an sd below its mean"),
        ({"drive": {"sojourn": {"family": "gamma", "mean": 2e5, "sd": 1, "unit": "km"}}}, "Give both in km"),
        ({"drive": {"next": {"retread_drive": 0.5}}}, "cannot go from drive"),
        ({"drive": {"next": {"retreading": [0.5, 0.2]}}}, "new only once"),
        ({"drive": {"next": {"retreading": 0.5, "disposed": 0.2}}}, "must add up to 1, not 0.7"),
        ({"retreading": {"next": {"retread_drive": [0.5, 0.7], "retread_trailer": 0.4}}}, "place 2 .* add up to 1.1"),
        ({"retreading": {"sojourn": {"family": "exponential", "mean": 500, "unit": "km"}}}, "no distance in the plant"),
    ],
)
def test_a_tire_that_cannot_be_is_refused_with_the_cause(stated, message):
    with pytest.raises(ValidationError, match=message):
        TireSettings(**stated)
