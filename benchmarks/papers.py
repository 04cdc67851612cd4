"""Reproduce the tables of the three papers, and Figure 1 of Jiang and Endow.

python benchmarks/papers.py [FIGURE]      the figure goes to output/figure_1.png unless a path is given
"""

import math
import sys
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from mrpmodel import (
    Component,
    Device,
    Kernel,
    MarkovRenewal,
    Rewards,
    Rule,
    Stage,
    Stream,
    Superposition,
    best_repairs,
    sojourn,
)

NEW, RETREADS = ("S", "D", "T"), ("RS", "RD", "RT")
STATES = ("R", *NEW, *RETREADS, "DP")

HORIZONS = (500, 1000, 1500, 2000, 2500, 3000, math.inf)
PRINTED_REPAIRS = {  # Tables 5.2 and 5.3, by (μ, ρ_UP)
    (3, 15): (18, 17, 16, 16, 16, 16, 16),
    (3, 20): (17, 16, 15, 15, 15, 15, 15),
    (5, 15): (19, 18, 17, 17, 17, 17, 17),
    (5, 20): (18, 17, 17, 16, 16, 16, 16),
    (15, 15): (22, 20, 20, 19, 19, 19, 19),
    (15, 20): (21, 19, 19, 19, 19, 19, 18),
}


def example_3_2() -> MarkovRenewal:
    """A tire that is retreaded once at most: two steps of one matrix, then one that disposes of everything."""
    matrix = np.zeros((8, 8))
    matrix[0, 4:] = 0.15, 0.65, 0.1, 0.1
    matrix[1:4, [0, 7]] = 0.15, 0.85
    matrix[4:7, [0, 7]] = 0.1, 0.9
    last = np.zeros((8, 8))
    last[:, 7] = 1
    stays = [sojourn("normal", 0.5, 0.3), *[sojourn("normal", 2, 0.5)] * 3, *[sojourn("normal", 1.5, 0.5)] * 3, None]
    kernels = [Kernel.from_matrix(step, stays, STATES) for step in (matrix, matrix, last)]
    return MarkovRenewal(kernels, {"S": 0.2, "D": 0.7, "T": 0.1})


def example_4_5() -> Kernel:
    matrix = np.zeros((7, 7))
    matrix[0, 4:] = 0.15, 0.65, 0.2
    matrix[1:, 0] = 1
    table_2 = zip((0.5, 2, 2.5, 3, 1.5, 1.6, 1.7), (0.3, 0.5, 0.6, 0.7, 0.35, 0.4, 0.45), strict=True)
    return Kernel.from_matrix(matrix, [sojourn("normal", mean, sd) for mean, sd in table_2], STATES[:-1])


def two_streams() -> tuple[Stream, Stream]:
    first = Kernel.from_matrix([[0.2, 0.8], [0.6, 0.4]], [stats.gamma(3, scale=0.5), stats.gamma(2, scale=2)])
    return Stream.of(first), Stream.renewal(stats.gamma(4, scale=0.5))


def device() -> Device:
    return Device([Component([0.5, 0.3], [1, 2]), Component([2, 6, 4], [0.05, 0.1, 0.15]), Component([0.1], [8])])


def maintenance(repair_rate: float, up: float, misprint: bool = False) -> tuple[list[Stage], list[Stage], Stage]:
    """The runs, repairs and overhaul of (5.1) to (5.8), for up to 30 repairs.

    Table 5.1 was not at hand. Its values here are inferred: they are those that give Tables 5.2 and 5.3.
    With ``misprint`` a stage has the second moment of (5.6), k (k + 1) / rate.
    """
    run_rate, down, call_out, fresh, overhaul, worn = 3, 10, 100, 100, 100, 50  # λ, ρ_DOWN, D, K(0), K(1), K(2)

    def stage(k: int, rate: float, earns: float, jump: float) -> Stage:
        square = k * (k + 1) / (rate if misprint else rate**2)
        return Stage(sojourn("gamma", k / rate, math.sqrt(square - (k / rate) ** 2)), earns, jump)

    runs = [stage(k, run_rate, up, -call_out) for k in (fresh, *range(worn, worn - 30, -1))]
    repairs = [stage(k, repair_rate, -down, 0) for k in range(1, 31)]
    return runs, repairs, stage(overhaul, repair_rate, -down, -10 * call_out)


def sixteen_repairs() -> Rewards:
    runs, repairs, overhaul = maintenance(3, 15)
    return Rewards.cyclic([*(stage for k in range(16) for stage in (runs[k], repairs[k])), runs[16], overhaul])


def table(title: str, header: list[object], rows: list[list[object]]) -> None:
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")


def jiang_and_endow(figure: Path) -> None:
    kernel, rows = example_4_5(), []
    for k, axle in product((2, 3, 4), NEW):
        life = MarkovRenewal(kernel, axle).termination(Rule.type_d(NEW, RETREADS, ["R"], k)).time
        rows.append([k, axle, f"{life.mean():.3f}", f"{life.var():.5f}", f"{life.std():.2f}"])
    table("Jiang and Endow, Tables 3 (k = 2) and 4 (k = 3)", ["k", "start", "mean", "variance", "sd"], rows)

    ages = np.arange(701) / 100
    curves = example_3_2().occupancy(ages)
    rows = [[year, *(f"{curve[100 * year]:.5f}" for curve in curves.values())] for year in range(8)]
    table(f"Jiang and Endow, Example 3.2, drawn in {figure}", ["years", *curves], rows)
    picture = Figure(figsize=(8, 4.5), layout="constrained")
    axes = picture.subplots()
    for state, curve in curves.items():
        axes.plot(ages, curve, "--" if state in RETREADS else "-", label=state)
    axes.set(title="Figure 1: sojourn probabilities", xlabel="year", ylabel="probability", xlim=(0, 7), ylim=(0, 1))
    axes.legend(loc="center right")
    figure.parent.mkdir(parents=True, exist_ok=True)
    picture.savefig(figure, dpi=150)


def lam() -> None:
    first, second = two_streams()
    merged = Superposition([first, second])
    values = {
        "mean gap (3.15)": merged.mean_gap,
        "share of stream 1": merged.share(first),
        "P(gap > 1)": merged.gap.sf(1),
        "blocking at service rate 2 (4.17)": merged.blocking(2),
        "P(a failure stops the device) (4.21)": device().stop_probability(),
    }
    rows: list[list[object]] = [[name, f"{value:.7f}"] for name, value in values.items()]
    table("Lam, who prints no numbers: two gamma streams and a device of three components", ["", "value"], rows)


def sumita_and_takahashi() -> None:
    rows = []
    for setting, printed in PRINTED_REPAIRS.items():
        found = {
            "printed": printed,
            "expansion, with (5.6) as printed": best_repairs(*maintenance(*setting, True), HORIZONS, exact=False).best,
            "expansion": best_repairs(*maintenance(*setting), HORIZONS, exact=False).best,
            "exact": best_repairs(*maintenance(*setting), HORIZONS).best,
        }
        rows += [[setting, method, *best] for method, best in found.items()]
    title = "Sumita and Takahashi, Tables 5.2 and 5.3: the best number of minor repairs, with Table 5.1 inferred"
    table(title, ["(mu, rho_UP)", "T =", *HORIZONS], rows)
    cycle = sixteen_repairs()
    expansion, exact = cycle.expansion(), cycle.moments(HORIZONS[:-1])
    methods = {"expansion": expansion.at(HORIZONS[:-1]), "exact": exact}
    rows = [[f"E[Z(T)] / T, {name}", *(m.reward_mean / HORIZONS[:-1]).round(3)] for name, m in methods.items()]
    rows += [[f"Cor[N(T), Z(T)], {name}", *m.correlation.round(3)] for name, m in methods.items()]
    title = f"K = 16, mu = 3, rho_UP = 15: C1 = {expansion.reward_rate:.7f}, C0 = {expansion.reward_offset:.5f}"
    table(title, ["T =", *HORIZONS[:-1]], rows)


if __name__ == "__main__":
    jiang_and_endow(Path(sys.argv[1] if len(sys.argv) > 1 else "output/figure_1.png"))
    lam()
    sumita_and_takahashi()
