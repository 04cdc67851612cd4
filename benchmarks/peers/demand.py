"""flodym: the inflow that keeps up a stock with one Weibull lifetime, for each segment of a saved array."""

import json
import sys

import flodym as fd
import numpy as np
from timing import best_of

stock = np.load(sys.argv[1])
shape, scale = map(float, sys.argv[2:4])
dims = fd.DimensionSet(
    dim_list=[
        fd.Dimension(name="time", letter="t", items=list(range(len(stock))), dtype=int),
        fd.Dimension(name="segment", letter="s", items=list(range(stock.shape[1])), dtype=int),
    ]
)


def inflow() -> np.ndarray:
    life = fd.WeibullLifetime(
        dims=dims, time_letter="t", n_pts_per_interval=6, weibull_shape=shape, weibull_scale=scale
    )
    model = fd.StockDrivenDSM(
        dims=dims, time_letter="t", lifetime_model=life, stock=fd.StockArray(dims=dims, values=stock)
    )
    model.compute()
    return model.inflow.values


seconds, answer = best_of(inflow)
print(json.dumps({"seconds": seconds, "inflow": answer.sum(axis=1).tolist()}))
