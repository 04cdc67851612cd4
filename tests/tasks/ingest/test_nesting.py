"""Regions that hold other regions."""

import numpy as np
import pandas as pd
import pytest


def regions(names, years=12, seed=0):
    """Simulated counts that share a cycle, and each have a size, a drift and noise of their own."""
    rng = np.random.default_rng(seed)
    sizes, cycle = rng.lognormal(7, 0.6, len(names)), rng.lognormal(0, 0.15, (years, 1))
    drift = np.exp(rng.normal(0, 0.03, (years, len(names))).cumsum(axis=0))
    return pd.DataFrame(rng.poisson(sizes * cycle * drift), pd.RangeIndex(2026 - years, 2026, name="year"), names)


def text(table, figure="new", **fixed):
    rows = table.melt(var_name="region", value_name=figure, ignore_index=False)
    return rows.assign(**fixed or {"class": "bus"}).to_csv()


def fleet(read, table):
    registrations = read({"registrations.csv": text(table)}).registrations
    return registrations.pivot(index="year", columns="region", values="new_registrations")


@pytest.mark.parametrize("years", [1, 12])
def test_codes_of_three_levels_give_their_lowest(read, years):
    leaves = regions(["AT11", "AT12", "AT13", "AT21", "AT31", "AT32"], years)
    upper = {code: leaves.filter(regex=f"^{code}").sum(axis=1) for code in ("AT", "AT1", "AT2", "AT3")}
    assert fleet(read, leaves.assign(**upper).sort_index(axis=1)).to_dict() == leaves.to_dict()


def test_a_state_with_one_district_counts_once_in_registrations_and_in_sales(read):
    leaves = regions(["Kiel", "Lübeck", "Mitte"])
    table = leaves.assign(Holstein=leaves["Kiel"] + leaves["Lübeck"], Berlin=leaves["Mitte"], Bund=leaves.sum(axis=1))
    table = table[["Bund", "Holstein", "Kiel", "Lübeck", "Berlin", "Mitte"]]
    sales = text(30 * table, "tires", product="new", channel="replacement")
    inputs = read({"registrations.csv": text(table), "tire_sales.csv": sales})
    assert inputs.registrations["new_registrations"].sum() == table["Bund"].sum()
    assert inputs.tire_sales["tires"].sum() == 30 * table["Bund"].sum()


@pytest.mark.parametrize("name", ["Total", "Koko maa"])
def test_what_a_total_holds_beyond_its_regions_is_kept(read, name):
    table = regions(["Lappi", "Savo", "Häme", "Uusimaa"])
    whole = (1.04 * table.sum(axis=1)).round() + np.arange(12) % 5
    found = fleet(read, table.assign(**{name: whole}))
    assert found.sum(axis=1).tolist() == whole.tolist() and f"{name} (rest)" in found


def test_a_total_bears_out_a_subtotal_with_a_remainder_in_a_short_table(read):
    table = regions(["Porto", "Lisboa", "Faro", "Madeira"], years=2)
    table.insert(0, "Continente", table.iloc[:, :3].sum(axis=1) + np.array([95, 12]))
    table["Total"] = table["Continente"] + table["Madeira"]
    assert fleet(read, table).sum(axis=1).tolist() == table["Total"].tolist()


@pytest.mark.parametrize("seed, count, years", [(0, 30, 6), (1, 30, 20), (2, 8, 10), (3, 3, 10)])
def test_regions_of_their_own_are_all_kept(read, seed, count, years):
    table = regions([f"R{number}" for number in range(count)], years, seed)
    assert fleet(read, table).to_dict() == table.to_dict()


def test_a_total_that_a_short_table_cannot_prove_is_kept_and_doubted(read):
    table = regions(["Porto", "Lisboa", "Faro", "Madeira"], years=5)
    table.insert(0, "Continente", table.iloc[:, :3].sum(axis=1) + np.array([55, 40, 58, 45, 60]))
    inputs = read({"registrations.csv": text(table)})
    assert inputs.registrations["region"].nunique() == 5
    assert [alert.code for alert in inputs.results.alerts if "'Continente'" in alert.message] == ["file_total_doubted"]


def test_a_total_with_a_large_remainder_is_doubted(read):
    table = regions(["Bergen", "Oslo", "Tromsø"], years=20)
    unplaced = table.sum(axis=1) * np.random.default_rng(1).lognormal(-1.5, 0.05, 20)
    inputs = read({"registrations.csv": text(table.assign(Norge=table.sum(axis=1) + unplaced.round()))})
    assert [alert.code for alert in inputs.results.alerts if "'Norge'" in alert.message] == ["file_total_doubted"]
