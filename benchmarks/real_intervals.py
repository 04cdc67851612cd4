"""How often the 90% interval of a whole run holds the real sales that followed, and each series' error."""

import pandas as pd
from scoring import Tables, baseline_of, real_markets, scorer

from tirecast.tasks.forecast.backtest import backtest
from tirecast.tasks.forecast.tables import forecast_tables

DRAWS, KEYS = 60, ["year", "product", "channel"]


def forecasts_of(market: pd.Series, sales: pd.DataFrame) -> pd.DataFrame:
    made = []

    def whole_run(tables: Tables, settings: str) -> pd.DataFrame:
        baseline = baseline_of(tables, settings)
        tested = backtest(baseline, DRAWS)
        made.append(forecast_tables(baseline, tested, DRAWS).tables["demand_totals"])
        return made[-1]

    score = scorer(whole_run)
    errors = pd.concat(score.errors(market, sales, origin) for origin in score.origins(market, sales))
    ratios = errors.groupby("series")[["tirecast", "last_year"]].mean()
    actual = sales.query("channel == 'replacement'").groupby(KEYS)["tires"].sum().rename("actual")
    rows = pd.concat(made).dropna().join(actual, on=KEYS, how="inner")
    rows = rows.assign(series=f"{market['market']} " + rows["product"])
    return rows.join(ratios, on="series").assign(inside=rows["actual"].between(rows["p05"], rows["p95"]))


if __name__ == "__main__":
    scorer(pd.DataFrame)
    markets, sold = real_markets()
    table = pd.concat(
        forecasts_of(market, sold[sold["market"] == market["market"]]) for _, market in markets.iterrows()
    )
    print("| Series | Forecasts | Mean error | Same as last year | In the 90% interval |\n|---|--:|--:|--:|--:|")
    for name, rows in [*table.groupby("series"), ("all", table)]:
        shares = " | ".join(f"{share:.1%}" for share in rows[["tirecast", "last_year", "inside"]].mean())
        print(f"| {name} | {len(rows)} | {shares} |")
