"""A Weibull fit with its covariance, to a million simulated stays in whole days, censored and truncated.

Every fit starts from the same three arrays, and must agree on the shape, the scale and the shape's standard error.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from timing import best_of, peer, show

from mrpmodel.fitting import Stays, fit_sojourn

STAYS = 1_000_000
TARGET = 5


def simulated_stays() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Entry, exit and ended of the tires that are seen in a window of two years."""
    rng = np.random.default_rng(1)
    fitted, life = rng.integers(-2000, 730, 3 * STAYS), np.ceil(900 * rng.weibull(3, 3 * STAYS))
    entry, exit = np.maximum(-fitted, 0.0), np.minimum(life, 730 - fitted)
    seen = np.flatnonzero(exit > entry)[:STAYS]
    return entry[seen], exit[seen], (exit == life)[seen]


def main() -> None:
    entry, exit, ended = simulated_stays()
    with TemporaryDirectory() as folder:
        np.savez(Path(folder) / "stays.npz", entry, exit, ended)
        peers = peer("weibull", Path(folder) / "stays.npz")
    seconds, fit = best_of(lambda: fit_sojourn(Stays.of(exit, ended, entry=entry), "weibull"))
    ours = [fit.shape, fit.scale, np.sqrt(fit.covariance[0, 0])]
    for name, (_, theirs) in peers.items():
        if not np.allclose(ours, theirs, rtol=[1e-4, 1e-4, 1e-2]):
            raise SystemExit(f"the Weibull fit is {ours}, and that of {name} {theirs}")
    fastest = min(peers, key=lambda name: peers[name][0])
    ratio = peers[fastest][0] / seconds
    times = ", ".join(f"{name} {theirs:.2f} s" for name, (theirs, _) in peers.items())
    measured = f"{ratio:.1f} times faster than {fastest}: {seconds:.3f} s against {times}"
    show(f"Weibull fit with covariance, {len(exit):,} stays", measured, f"{TARGET} times", ratio >= TARGET)


if __name__ == "__main__":
    main()
