"""The CPU seconds that statsforecast's AutoETS takes for the series in a .npy file, with intervals."""

import sys
import time

import numpy as np
from statsforecast.models import AutoETS

series, months = np.load(sys.argv[1]), int(sys.argv[2])
AutoETS(season_length=12).forecast(series[0], months)  # the first call sets things up
start = time.process_time()
for one in series:
    AutoETS(season_length=12).forecast(one, months, level=[80, 90])
print(time.process_time() - start)
