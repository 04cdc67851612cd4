from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
from scipy import stats

from mrpmodel import Kernel


@dataclass(frozen=True)
class RandomModel:
    """Three states with a sojourn for each destination, and a simulator that shares nothing with the library."""

    matrices: list
    sojourns: list
    initial: np.ndarray
    seed: int

    @property
    def kernels(self):
        return [Kernel.from_matrix(matrix, self.sojourns) for matrix in self.matrices]

    def simulate(self, paths, steps, seed=0):
        """Z_n and T_n, each (paths, steps + 1)."""
        rng = np.random.default_rng([self.seed, seed])
        states = np.empty((steps + 1, paths), dtype=int)
        states[0] = rng.choice(3, paths, p=self.initial)
        for n in range(steps):
            bounds = self.matrices[min(n, len(self.matrices) - 1)].cumsum(axis=1)[states[n], :2]
            states[n + 1] = (rng.random((paths, 1)) > bounds).sum(axis=1)
        stays = np.zeros(states.shape)
        for i, j in np.ndindex(3, 3):
            made = (states[:-1] == i) & (states[1:] == j)
            stays[1:][made] = self.sojourns[i][j].rvs(size=made.sum(), random_state=rng)
        return states.T, stays.cumsum(axis=0).T


@pytest.fixture(scope="session")
def random_model():
    """Every model has a Weibull of shape 0.7, whose density is infinite at zero, and a uniform, which has corners."""

    @cache
    def make(seed, matrices=1, periodic=False):
        rng = np.random.default_rng(seed)
        scales = rng.uniform(0.5, 1.5, 9)
        shapes = [(stats.weibull_min, 0.7), (stats.weibull_min, 3), (stats.gamma, 2), (stats.lognorm, 0.6)] * 2
        laws = [family(shape, scale=scale) for (family, shape), scale in zip(shapes, scales, strict=False)]
        laws = [[*laws, stats.uniform(0.2, scales[8])][k] for k in rng.permutation(9)]
        steps = [rng.dirichlet([3, 3, 3], 3) for _ in range(matrices)]
        if periodic:
            steps = [np.array([[0, 0.3, 0.7], [1, 0, 0], [1, 0, 0]])]
            laws[1] = stats.weibull_min(0.7)
        return RandomModel(steps, [laws[:3], laws[3:6], laws[6:]], rng.dirichlet([3, 3, 3]), seed)

    return make


@pytest.fixture(scope="session")
def mean_of():
    """What independent samples say of their mean: within four standard errors, or 3 / n if they are all alike."""

    def approximately(samples):
        samples = np.asarray(samples, dtype=float)
        return pytest.approx(samples.mean(), abs=4 * samples.std() / np.sqrt(len(samples)) or 3 / len(samples))

    return approximately
