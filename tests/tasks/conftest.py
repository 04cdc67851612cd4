import pytest

from tirecast.tasks.forecast.backtest import backtest
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.forecast.tables import forecast_tables
from tirecast.tasks.ingest import ingest


@pytest.fixture(scope="session")
def forecast_from(tmp_path_factory):
    """The results of the steps from ingest to forecast. Tables are frames or text; there is one class unless given."""

    def forecast_from(settings="", draws=0, as_of=None, **tables):
        folder = tmp_path_factory.mktemp("input")
        (folder / "tirecast.toml").write_text(settings)
        classes = "vehicle_class,steer_tires,drive_tires,trailer_tires\ntruck,2,6,4\n"
        for name, table in ({"vehicle_classes": classes} | tables).items():
            (folder / f"{name}.csv").write_text(table if isinstance(table, str) else table.to_csv(index=False))
        inputs = ingest(folder, tmp_path_factory.mktemp("scratch"))
        baseline = forecast(inputs.as_of(as_of) if as_of else inputs)
        tested = backtest(baseline, draws)
        return baseline.estimate.results | tested | forecast_tables(baseline, tested, draws)

    return forecast_from
