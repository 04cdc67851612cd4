"""One simulated table of sales, written in random mixes of the forms that real exports have."""

import numpy as np
import pandas as pd
import pytest

FLEET = "year,region,vehicle_class,in_use\n2015,North,truck,9000\n2015,South,truck,6000\n"


def with_leading_zeros(rows, _):
    return pd.concat([rows[rows["period"].str.startswith("2022")].assign(period=_year_before, tires=0), rows])


def _year_before(rows):
    return rows["period"].str.replace("2022", "2021")


def with_a_slip(rows, rng):
    place = rng.choice(np.flatnonzero(rows["period"].str.startswith("2024")))
    return rows.assign(tires=rows["tires"] * np.where(np.arange(len(rows)) == place, 10, 1))


def with_a_total(rows, _):
    return pd.concat([rows, rows.groupby("period", as_index=False)["tires"].sum().assign(region="Total")])


def as_invoices(rows, _):
    half = rows["tires"] // 2 + 30
    parts = [rows.assign(tires=half), rows.assign(tires=half), rows.assign(tires=rows["tires"] - 2 * half)]
    return pd.concat(parts).assign(invoice=range(3 * len(rows)))


def with_units(rows, rng):
    large = rng.random(len(rows)) < 0.5
    return rows.assign(tires=rows["tires"] / np.where(large, 1000, 1), unit=np.where(large, "thousands", "number"))


@pytest.mark.parametrize("seed", range(8))
def test_any_mix_of_forms_gives_the_same_sales(read, seed):
    rng = np.random.default_rng(seed)
    periods = pd.period_range("2022-01-01", "2025-12-31", freq=rng.choice(["Y", "Q", "M"])).astype(str)
    true = pd.DataFrame(index=pd.MultiIndex.from_product([["North", "South"], periods], names=["region", "period"]))
    rows = true = true.assign(tires=(80_000 / len(periods) * rng.uniform(0.97, 1.03, len(true))).round()).reset_index()
    for form in (with_leading_zeros, with_a_slip, with_a_total, as_invoices, with_units):
        rows = form(rows, rng) if rng.random() < 0.6 else rows
    text = rows.assign(product="new", channel="replacement").sample(frac=1, random_state=seed).to_csv(index=False)
    sales = read({"registrations.csv": FLEET, "tire_sales.csv": text}).sales_periods
    assert sales.sort_values(["region", "year", "month"])["tires"].tolist() == pytest.approx(true["tires"].tolist())
