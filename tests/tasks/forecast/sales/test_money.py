import numpy as np
import pandas as pd
import pytest

FLAT = np.full(36, 1000.0)


def test_the_change_in_revenue_splits_into_volume_mix_and_price(made, sales):
    rows = sales(FLAT, noise=0, price=400, tire_group="A"), sales(FLAT, noise=0, price=200, tire_group="B")
    overrides = [{"year": 2026, "tire_group": "A", "factor": 1.5, "reason": "Tender"}]
    run = made(*rows, prices=[{"from_month": "2026-01", "factor": 1.1}], overrides=overrides, draws=50)
    causes = run.tables["amount_bridge"].query("scenario == 'plan' and year == 2026").set_index("cause").amount
    assert causes.to_dict() == pytest.approx({"volume": 6000 * 300, "mix": 6000 * 100, "price": 960_000}, rel=0.01)
    year = run.tables["ranges"].query("months == 12 and period == '2026-01-01' and tire_group == 'A'")
    assert year.amount.to_numpy() == pytest.approx(440 * year.tires.to_numpy())
    assert year.amount_p95.to_numpy() == pytest.approx(440 * year.p95.to_numpy(), rel=0.001)


def test_a_list_price_keeps_the_invoiced_discount_and_the_more_specific_row_holds(made, sales):
    rows = [sales(FLAT, noise=0, price=360, tire_group=size) for size in "AB"]
    prices = [
        {"price": 400},
        {"price": 500, "from_month": "2026-03", "tire_group": "A"},
        {"factor": 1.1, "from_month": "2026-07"},
        {"factor": 1.0, "from_month": "2026-07", "tire_group": "B"},
    ]
    run = made(*rows, prices=prices)
    paid = {size: run.months(column="amount", tire_group=size) / run.months(tire_group=size) for size in "AB"}
    assert paid["A"] == pytest.approx([360] * 2 + [450] * 4 + [495] * 6)
    assert paid["B"] == pytest.approx(360)


def test_credit_notes_and_free_tires_do_not_set_the_price_and_a_size_with_none_borrows_one(made, sales):
    priced = sales(FLAT, noise=0, price=400, tire_group="A").reset_index(drop=True)
    priced.loc[34, "amount"], priced.loc[35, ["tires", "amount"]] = 0, (0, -5000)
    run = made(priced, sales(FLAT, tire_group="B"), sales(FLAT, 1, tire_group="A", product="retread"))
    assert run.months(2025, column="amount", tire_group="A", product="new").sum() == 10 * 400_000 - 5000
    assert run.months(column="amount", product="new") == pytest.approx(400 * run.months(product="new"))
    assert run.tables["ranges"].query("product == 'retread' and tires > 0").amount.isna().all()
    assert {"price_borrowed", "price_missing", "price_months_left_out"} <= run.codes.keys()


def test_without_prices_there_is_no_money(made, sales):
    run = made(sales(FLAT))
    assert "amount" not in run.tables["forecast"] and run.tables["amount_bridge"].equals(pd.DataFrame())


def test_the_next_12_months_have_a_range_between_those_of_the_years_that_they_span(made, sales):
    def tables(months):
        found = made(sales(FLAT, price=400)[:months], draws=100).tables
        years = found["ranges"].query("months == 12 and channel.isna() and region.isna() and tire_group.isna()")
        return found["next_12_months"].query("channel.isna()").iloc[0], years.set_index(years.period.dt.year)

    columns, (coming, years) = ["tires", "p05", "p95", "amount", "amount_p95"], tables(36)
    assert coming[columns].tolist() == pytest.approx(years.loc[2026, columns].tolist(), rel=1e-3)
    coming, years = tables(30)
    assert f"{coming.period:%Y-%m}" == "2025-07"
    assert (years.p95 - years.p05)[2025] < coming.p95 - coming.p05 < (years.p95 - years.p05)[2026]
