"""surpyval's transition probabilities of a semi-Markov model fitted to simulated casings. The fit is not timed."""

import json
import sys

import numpy as np
from surpyval.multistate import ParametricMultiState
from timing import best_of

HAZARDS = {  # Weibull scale and shape of each transition
    "new": {"plant": (2.6, 3.5), "disposed": (3.2, 2.5)},
    "plant": {"retread": (0.3, 2.0), "disposed": (0.8, 2.0)},
    "retread": {"plant": (2.4, 3.0), "disposed": (2.2, 2.5)},
}

rng, spells = np.random.default_rng(0), []
for casing in range(2000):
    state, now = "new", 0.0
    while state in HAZARDS:
        stay, to = min((scale * rng.weibull(shape), to) for to, (scale, shape) in HAZARDS[state].items())
        spells.append((now + stay, to, state, now, casing))
        state, now = to, now + stay

model = ParametricMultiState.fit(*zip(*spells, strict=True), clock="reset")
times = np.linspace(0, float(sys.argv[1]), int(sys.argv[2]))
seconds, matrices = best_of(lambda: model.transition_probabilities(times, s=0), repeats=1)
hazards = [[*pair, *map(float, fitted.params)] for pair, fitted in model.models.items()]
answer = {"seconds": seconds, "states": list(model.transitions.states), "hazards": hazards, "P": matrices.tolist()}
print(json.dumps(answer))
