import pytest

from tirecast import predict


@pytest.fixture(scope="session")
def small_run(small_input):
    return predict(small_input)
