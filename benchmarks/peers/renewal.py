"""relife's renewal function of gamma(2, 1) on [0, end]. It takes the end and the number of steps."""

import json
import sys

from relife.lifetime_models import Gamma
from relife.stochastic_processes import RenewalProcess
from timing import best_of

end, steps = float(sys.argv[1]), int(sys.argv[2])
seconds, (times, renewals) = best_of(lambda: RenewalProcess(Gamma(2.0, 1.0)).renewal_function(end, steps), repeats=20)
print(json.dumps({"seconds": seconds, "times": times.ravel().tolist(), "renewals": renewals.ravel().tolist()}))
