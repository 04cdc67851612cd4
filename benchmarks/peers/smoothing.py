"""statsforecast's AutoETS and Theta on the series in a JSON file, each a pair of its values and its periods a year."""

import json
import sys
from pathlib import Path

import numpy as np
from statsforecast.models import AutoETS, Theta

YEARS = 5


def ahead(model: type, values: list[float], per_year: int) -> list[float]:
    try:
        return model(season_length=per_year).forecast(np.array(values, float), YEARS * per_year)["mean"].tolist()
    except (NotImplementedError, IndexError):  # too few values for it, so it gets the last one
        return [values[-1]] * YEARS * per_year


series = json.loads(Path(sys.argv[1]).read_text())
print(json.dumps({model.__name__: [ahead(model, *one) for one in series] for model in (AutoETS, Theta)}))
