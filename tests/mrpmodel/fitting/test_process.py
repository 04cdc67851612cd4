import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

from mrpmodel import MarkovRenewal, Rewards, Rule
from mrpmodel.fitting import fit_process


@pytest.fixture(scope="module")
def table():
    """Simulated machines that run, and are then repaired or scrapped. Each stay is followed for a random time."""
    rng = np.random.default_rng(0)
    running, repaired = np.arange(9000) < 6000, rng.random(9000) < 0.75
    length = rng.gamma(np.where(running, np.where(repaired, 6, 2), 3), np.where(running, 0.5, 0.1))
    followed = rng.uniform(0, 8, 9000)
    target = np.where(running, np.where(repaired, "repair", "scrap"), "run").astype(object)
    target[followed < length] = None
    return pd.DataFrame({"from": np.where(running, "run", "repair"), "to": target, "time": np.fmin(length, followed)})


@pytest.mark.parametrize("family", [None, "gamma"])
def test_a_table_of_stays_gives_the_process_behind_it(table, family):
    process = fit_process(table["from"], table["to"], table["time"], initial="run", family=family)
    assert isinstance(process, MarkovRenewal)
    assert process.fits["run"].probabilities["scrap"] == pytest.approx(0.25, abs=0.015)
    assert process.termination(Rule.type_a(["scrap"])).time.mean() == pytest.approx(3 * 3.3 + 1, rel=0.06)
    assert process.occupancy(1, steps=[1])["scrap"] == pytest.approx(0.25 * stats.gamma(2).cdf(2), abs=0.01)
    assert Rewards(process, counted=[("run", "repair")]).moments(np.inf).count_mean == pytest.approx(3, rel=0.07)


def test_stays_seen_only_at_inspections_give_the_same_process(table):
    ended, seen = table["to"].notna(), np.floor(4 * table["time"]) / 4
    exit = np.where(ended, seen + 0.25, table["time"])
    process = fit_process(table["from"], table["to"], exit, last_seen=seen, initial="run")
    assert process.fits["repair"].sojourn.mean() == pytest.approx(0.3, rel=0.03)
    assert process.fits["repair"].sojourn.std() == pytest.approx(0.1 * 3**0.5, rel=0.05)


@pytest.mark.parametrize("states", [(1, 2), (("a", 1), ("a", 2)), (1, "1"), ("never", "None")])
def test_exponential_stays_give_the_markov_chain_of_endings_over_exposure_whatever_the_states(states):
    a, b = states
    rows = {"source": [a, a, a, b, b], "target": [b, b, None, a, b], "exit": [1, 2, 3, 0.5, 1.5]}
    process = fit_process(**rows, ended=[1, 1, 0, 1, 0], initial=a, family="exponential")
    exact = linalg.expm(np.array([[-2 / 6, 2 / 6], [1 / 2, -1 / 2]]))[0]
    assert process.occupancy(1) == pytest.approx(dict(zip(states, exact, strict=True)), abs=1e-5)


def test_whole_numbers_in_a_column_with_gaps_are_the_same_states():
    process = fit_process(np.array([1, 1, 2]), pd.Series([2, None, 3]), [1, 2, 3], initial=1, family="exponential")
    assert repr(process.states) == "(1, 2, 3)"


def test_a_family_that_misses_the_stays_is_reported(table):
    with pytest.warns(UserWarning, match="the fit of state .* misses"):
        fit_process(table["from"], table["to"], table["time"], initial="run", family="exponential")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"initial": "upp"}, "'upp', which is no state"),
        ({"source": ["up", "up", None]}, "index 2 has no source"),
        ({"source": "up"}, "a column"),
        ({"target": ["down", "down"]}, "target has shape"),
        ({"target": ["down", "down", None], "ended": True}, "index 2.* has no destination"),
        ({"target": [None] * 3}, "no stay has ended"),
        ({"exit": [1, 2, np.nan]}, "index 2"),
        ({"exit": pd.to_timedelta([1, 2, 3], unit="D")}, "holds durations"),
        ({"family": "weibul"}, "unknown family"),
        ({}, "in state 'down', .*no maximum"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(change, cause):
    rows = {"source": ["up", "up", "down"], "target": ["down", "down", "up"], "exit": [1, 2, 3], "initial": "up"}
    with pytest.raises(ValueError, match=cause):
        fit_process(**rows | change)
