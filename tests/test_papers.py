import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mrpmodel import MarkovRenewal, Rule, Superposition, best_repairs

AXLES = ("steer", "drive", "trailer")
LIVES = {  # Example 4.5, by k: the mean and the variance from each axle
    2: [(4.105, 0.50635), (4.605, 0.61635), (5.105, 0.74635)],
    3: [(6.21, 0.7627), (6.71, 0.8727), (7.21, 1.0027)],
    4: [(8.315, 1.01905), (8.815, 1.12905), (9.315, 1.25905)],
}
STATES = ["retreading", *AXLES, "retread_steer", "retread_drive", "retread_trailer", "disposed"]
YEARS = [2, 3, 4]
OCCUPANCY = np.array(  # Example 3.2 in closed form, with normals that are not cut at zero
    [
        [0.04566, 0.10000, 0.35000, 0.05000, 0.00430, 0.01862, 0.00286, 0.42856],
        [0.02593, 0.00455, 0.01593, 0.00228, 0.01593, 0.06902, 0.01062, 0.85575],
        [0.00075, 0.00001, 0.00002, 0.00000, 0.01114, 0.04826, 0.00742, 0.93240],
    ]
)
NEAR_TIES = {(5, 20, 1500): 16, (15, 15, 500): 21, (15, 15, 1500): 19}
SETTINGS = [(rate, up) for rate in (3, 5, 15) for up in (15, 20)]


@pytest.fixture(scope="module")
def papers():
    """The papers' examples, as the command that reproduces them sets them up."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "benchmarks" / "papers.py")))


@pytest.mark.parametrize("k", LIVES)
def test_lives_of_example_4_5_are_those_of_tables_3_and_4(papers, k):
    kernel = papers.example_4_5()
    for axle, moments in zip(papers.NEW, LIVES[k], strict=True):
        end = MarkovRenewal(kernel, axle).termination(Rule.type_d(papers.NEW, papers.RETREADS, ["R"], k))
        assert (end.time.mean(), end.time.var()) == pytest.approx(moments, abs=1e-9)
        assert (end.probability, end.steps.mean()) == pytest.approx((1, 2 * k - 1))


def test_theorem_4_3_needs_the_first_moments_where_it_prints_the_zeroth(papers):
    kernel, p = papers.example_4_5(), np.zeros((3, 7, 7))
    for source, target, probability, law in kernel.moves:
        p[:, kernel.states.index(source), kernel.states.index(target)] = [probability * law.moment(n) for n in range(3)]
    f, g = p * (np.arange(7) == 0), p * (np.arange(7) > 3)

    def two_moments(last):
        cross = f[1] @ g[0] + f[0] @ g[1]
        mean = (cross @ f[0] + f[0] @ g[0] @ last)[1, 0]
        squares = (f[2] @ g[0] + 2 * f[1] @ g[1] + f[0] @ g[2]) @ f[0] + f[0] @ g[0] @ f[2]
        return mean, (squares + 2 * cross @ last)[1, 0]

    (mean, square), (printed_mean, printed_square) = two_moments(f[1]), two_moments(f[0])
    assert (mean, square - mean**2) == pytest.approx(LIVES[2][0])
    assert printed_mean == pytest.approx(3.5)
    assert printed_square - mean**2 < 0


def test_example_3_2_is_within_the_cut_of_its_closed_form(papers):
    assert np.transpose(list(papers.example_3_2().occupancy(YEARS).values())) == pytest.approx(OCCUPANCY, abs=0.002)


def test_the_pipeline_gives_tables_3_and_4_and_example_3_2(tirecast, tmp_path):
    source = Path(__file__).parent / "data" / "jiang_endow"
    assert tirecast("run", source, "--direct", "--draws", 0, "--out", tmp_path)[0] == 0
    lives = pd.read_parquet(tmp_path / "latest" / "lifetime.parquet").query("tire_group == 'example_4_5'")
    for k, moments in LIVES.items():
        rows = lives[lives["retreads"] == k - 1].set_index("start_state").loc[list(AXLES)]
        assert np.transpose([rows["mean_years"], rows["sd_years"] ** 2]) == pytest.approx(np.array(moments), abs=1e-9)
    ages = pd.read_parquet(tmp_path / "latest" / "occupancy.parquet").query("tire_group == 'example_3_2'")
    curves = ages.pivot(index="age_years", columns="state", values="probability")
    assert curves.loc[YEARS, STATES].to_numpy() == pytest.approx(OCCUPANCY, abs=0.002)


def test_two_gamma_streams_have_the_values_of_lams_formulas(papers):
    first, second = papers.two_streams()
    merged = Superposition([first, second])
    values = merged.mean_gap, merged.share(first), merged.gap.sf(1), merged.blocking(2)
    assert values == pytest.approx((1.1884058, 0.4057971, 0.5172646, 0.2244719), abs=5e-8)


def test_a_failure_stops_lams_device_as_4_21_says_once_its_rates_are_made_probabilities(papers):
    device = papers.device()
    failures = [component.failures.sum() for component in device.components]
    printed_sum = sum(1 - component.down.sum() for component in device.components)
    assert device.stop_probability() == pytest.approx(0.2346659, abs=5e-8)
    assert device.stop_probability() * sum(failures) / printed_sum == pytest.approx(0.9047, abs=5e-5)


@pytest.mark.parametrize("setting", SETTINGS)
def test_all_42_cells_of_tables_5_2_and_5_3_come_out_with_the_misprint_in_5_6(papers, setting):
    choice = best_repairs(*papers.maintenance(*setting, misprint=True), papers.HORIZONS, exact=False)
    assert tuple(choice.best) == papers.PRINTED_REPAIRS[setting]


@pytest.mark.parametrize("setting", SETTINGS)
def test_39_cells_come_out_with_the_right_moments_and_three_near_ties_move_down(papers, setting):
    printed = zip(papers.HORIZONS, papers.PRINTED_REPAIRS[setting], strict=True)
    choice = best_repairs(*papers.maintenance(*setting), papers.HORIZONS, exact=False)
    assert choice.best.tolist() == [NEAR_TIES.get((*setting, horizon), best) for horizon, best in printed]


def test_the_expansion_at_16_repairs_is_far_from_the_exact_reward_at_a_short_horizon(papers):
    cycle = papers.sixteen_repairs()
    expansion = cycle.expansion()
    assert expansion.reward_rate == pytest.approx(1.2204724, abs=5e-8)
    assert expansion.reward_offset == pytest.approx(994.24213, abs=5e-6)
    assert 1 / expansion.count_rate == pytest.approx(339, abs=0.5)
    assert expansion.at(500).reward_mean / 500 == pytest.approx(3.209, abs=5e-4)
    assert cycle.moments(500).reward_mean / 500 == pytest.approx(3.461, abs=0.001)
    assert best_repairs(*papers.maintenance(3, 15), 500).reward_rates[16] == pytest.approx(3.461, abs=0.001)


def test_the_command_prints_tables_3_and_4_and_draws_figure_1(papers, tmp_path, capsys):
    papers.jiang_and_endow(tmp_path / "figure.png")
    assert "| 2 | S | 4.105 | 0.50635 | 0.71 |" in capsys.readouterr().out
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
