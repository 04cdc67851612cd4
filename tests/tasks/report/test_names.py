"""Users' text stays text."""

import pandas as pd
import pytest

NAMES = [
    "<script>alert(1)</script>",
    "=1+1",
    "$x$",
    r"$\frac$",
    "a & b \"c\" 'd'",
    "{=A1}",
    "<r>x</r>",
    "007",
    "北海道",
]
NAMES += ["http://localhost/", "{{ 1 + 1 }}"]


@pytest.fixture(scope="module")
def written(market, write):
    tables, manifest = market(regions=NAMES, classes=[(name, name) for name in NAMES[:3]], scenarios=NAMES[:2], years=1)
    alerts = [(severity, name) for severity in ("serious", "caution", "note") for name in NAMES]
    tables["alerts"] = pd.DataFrame(alerts, columns=["severity", "message"])
    return write(tables, manifest | {"input": NAMES[0]})


def test_the_page_and_its_charts_show_names_as_typed(written):
    assert sorted(written.page.column("by-region", "Region")) == sorted(NAMES)
    assert set(NAMES) <= set(written.page.chart_texts)
    assert set(NAMES) <= set(written.page.texts)
    assert not {"script", "r"} & written.page.tags


def test_the_workbook_has_names_as_typed_and_no_formula_or_link(written):
    book = written.book()
    assert {row[2] for row in book["By region"].iter_rows(min_row=2, values_only=True)} == set(NAMES)
    assert set(NAMES) <= {cell.value for cell in book["Summary"]["A"]}
    assert [cell.value for cell in book["Notes"]["A"] if cell.value in NAMES] == 3 * NAMES
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)


def test_47_regions_are_all_listed_and_the_largest_are_drawn(market, write):
    regions = [f"第{number}県" for number in range(47)]
    written = write(*market(regions=regions, years=1))
    assert written.page.column("by-region", "Region") == regions
    assert [text for text in written.page.chart_texts if text in regions] == regions[:12]
    assert (written.folder / "report.html").stat().st_size < 3e6
