import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.ingest.follow_up.fates import FEWEST, OLD, screen_fates


@pytest.mark.parametrize(("old", "codes"), [(FEWEST, ["follow_up_survivors_only"]), (FEWEST - 1, [])])
def test_tires_of_unknown_wear_do_not_count_as_old_survivors(old, codes):
    running = {"state": "drive", "retreads": 0, "unit": "days", "entry": 0.0, "next_state": None}
    stays = pd.DataFrame(running | {"exit": [OLD["days"], np.nan], "n": [old, 100]})
    assert [alert.code for alert in screen_fates(stays, 0)[1]] == codes
