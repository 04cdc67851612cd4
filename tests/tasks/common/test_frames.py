import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from tirecast.tasks.common.frames import group_numbers, groups


@settings(max_examples=50)
@given(st.lists(st.tuples(st.sampled_from(["", "a", "B", "é", None]), st.integers(-2, 2))))
def test_groups_are_those_of_pandas_and_in_its_order(rows):
    frame = pd.DataFrame(rows, columns=["name", "year"]).astype({"name": "str", "year": int})
    theirs, numbers = frame.groupby(["name", "year"], dropna=False), group_numbers(frame, ["name", "year"])
    assert numbers.tolist() == theirs.ngroup().tolist()
    assert [places.tolist() for places in groups(numbers)] == [part.index.tolist() for _, part in theirs]
