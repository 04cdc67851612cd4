import zipfile

import pandas as pd
import pytest

from tirecast.tasks.report.workbook import flat


def test_the_summary_has_years_across_as_formatted_numbers(plain):
    rows = [[*row] for row in plain.book()["Summary"].iter_rows(max_col=4)]
    first = {row[0].value: row[1:] for row in reversed(rows)}
    assert [cell.value for cell in first["Baseline"]] == [2026, 2027, 2028]
    assert [cell.value for cell in first["New tires"]] == pytest.approx([2800, 2856, 2912])
    assert [cell.value for cell in first["against the baseline"]] == pytest.approx([-0.1] * 3)
    assert first["Retread share of replacements"][0].value == pytest.approx(1 / 3)
    assert (first["Retreads"][0].number_format, first["Retread share of replacements"][0].number_format) == (
        "#,##0",
        "0.0%",
    )


def test_the_chart_is_excels_own_and_reads_the_products_rows(plain):
    with zipfile.ZipFile(plain.folder / "forecast.xlsx") as book:
        chart = book.read("xl/charts/chart1.xml").decode()
    rows = [cell.row for cell in plain.book()["Summary"]["A"] if cell.value in ("New tires", "Retreads")]
    assert all(f"<c:f>Summary!$B${row}:$D${row}</c:f>" in chart for row in rows[:2])
    assert chart.count("<c:ser>") == 6  # each with the two edges of its range


def test_the_flat_sheet_is_the_parquet_with_the_past_given_once(small):
    demand = pd.read_parquet(small.folder / "demand.parquet").drop(columns="run_id")
    expected = demand[(demand["scenario"] == "baseline") | (demand["year"] > demand["year"].max() - 3)]
    pd.testing.assert_frame_equal(small.sheet("Demand"), expected.reset_index(drop=True), check_dtype=False)


def test_the_assumptions_have_their_values_and_sources(small):
    rows = [[cell for cell in row if cell is not None] for row in small.book()["Assumptions"].values]
    assert [450, 200, 10, "stated"] in rows
    assert ["Most retreads of one casing", 1, "stated"] in rows
    drive = next(row for row in rows if row[:1] == ["New drive"])
    assert drive[6:8] == [pytest.approx(0.7), "stated"]


@pytest.mark.parametrize(
    ("limit", "totals", "note"),
    [
        (72, [4000, 4080, 4160, 3600, 3672, 3744], "Only 2026–2028."),
        (36, [4000, 4080, 4160], "Only the baseline, 2026–2028."),
        (17, [4000, 4080], "Only the baseline, 2026–2027, summed over the axles."),
    ],
)
def test_a_sheet_too_large_keeps_whole_years_and_says_so(market, write, monkeypatch, limit, totals, note):
    monkeypatch.setattr(flat, "MOST_DEMAND_ROWS", limit)
    written = write(*market(scenarios=["slump"]))
    assert written.sheet("Demand").groupby(["scenario", "year"])["tires"].sum().tolist() == pytest.approx(totals)
    book = written.book()
    assert "Demand" in book["Summary"]["A4"].value
    assert any(f"{note} All 312 rows are in demand.parquet." in (cell.value or "") for cell in book["Notes"]["A"])
