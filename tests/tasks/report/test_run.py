import pandas as pd

from tirecast.tasks.report.run import Run


def test_a_total_of_sales_is_not_added_to_one_of_its_regions(tmp_path):
    row = {"year": 2025, "product": "new", "channel": "replacement"}
    demand = pd.DataFrame(row | {"scenario": "baseline", "region": ["east", "west"], "tire_group": "all", "tires": 45})
    sales = pd.DataFrame(
        row | {"region": [None, "east"], "tire_group": None, "tires": [100, 60], "model_tires": [90, 45]}
    )
    run = Run({"demand": demand, "sales": sales}, {"first_year": 2026})
    assert run.sales[["tires", "model_tires", "whole"]].values.tolist() == [[100, 90, True]]
