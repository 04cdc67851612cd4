"""The renewal function of gamma(2, 1) at 4,000 times on [0, 40], against relife.

Ours must be within 1e-6 of the closed form. relife's 4,000 steps land just above that, and are accepted.
"""

import numpy as np
from scipy import stats
from timing import best_of, peer, show

from mrpmodel import renewal_function

TARGET = 10


def main() -> None:
    theirs = peer("renewal", 40, 4000)
    times, gamma = np.array(theirs["times"]), stats.gamma(2)
    seconds, ours = best_of(lambda: renewal_function(gamma, times), repeats=20)
    exact = times / 2 - 1 / 4 + np.exp(-2 * times) / 4
    error, their_error = (np.abs(curve - exact).max() for curve in (ours, theirs["renewals"]))
    if error > 1e-6 or their_error > 1.1e-6:
        raise SystemExit(f"the renewal function is off by {error:.1e}, and relife's by {their_error:.1e}")
    ratio = theirs["seconds"] / seconds
    measured = (
        f"{ratio:.1f} times faster than relife: {1e3 * seconds:.1f} ms against {1e3 * theirs['seconds']:.0f} ms, "
        f"errors {error:.0e} and {their_error:.0e}"
    )
    show("Renewal function to 1e-6", measured, f"{TARGET} times", ratio >= TARGET)


if __name__ == "__main__":
    main()
