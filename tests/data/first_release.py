"""A user's program, written against the first release (commit 82f1c42). Every later version must run it unchanged.

    python first_release.py PART FORMAT_1_FOLDER

PART is commands, library or flow. It works in the current folder.
"""

import csv
import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
from pytest import approx
from scipy import stats

SMALL_INPUT = Path(__file__).parent / "small_input"
ORIGINAL = (
    "SELECT sum(tires) AS n FROM latest_demand WHERE scenario = 'baseline' AND year = 2025 AND channel = 'original'"
)
ORIGINAL_TIRES = (255 + 155) * (10 + 8)  # in 2025, two regions registered so many tractors, and as many trailers
COLUMNS = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
SETTINGS = """
[forecast]
first_year = 2026
years = 3
draws = 4
seed = 7
drift = 0.01

[follow_up]
start = 2020-01-01
end = 2025-12-31
max_rejected_share = 0.1
max_km_per_day = 1200

[tires.default]
max_retreads = 2
clock = "years"
max_casing_age_years = 12
costs = { new = 450, retread = 200, disposal = 10, failure = 50 }
drive = { sojourn = { family = "weibull", mean = 2.4, sd = 0.8, unit = "years" }, next = { retreading = 0.3 } }
retreading.sojourn = { family = "gamma", mean = 0.15, sd = 0.1 }
retreading.next = { retread_drive = 0.5, retread_trailer = 0.35 }
retread_drive = { next = { retreading = [0.45, 0.2] } }

[scenarios.everything]
from_year = 2027
registrations = 0.9
tire_life = 1.1
retread_rate = 1.1
vehicle_life = 1.1
activity = 0.95
max_retreads = 1

[workshop]
vehicles = { tractor = 20, trailer = 30 }
service_time_hours = 0.75
open_hours_per_week = 60
lead_time_days = 14
service_level = 0.95

[files.tire_events]
path = "exports/*.csv"
encoding = "utf-8"
separator = ","
decimal = "."
header_row = 1
day_first = false
columns = { tire_id = "Serial" }
values.event = { Mounted = "fit" }
constants = { tire_group = "default" }

[runs]
jump_share = 0.2
keep = 5
"""


def tirecast(*arguments, status=0):
    command = [sys.executable, "-m", "tirecast.flows", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr if status else done.stdout


def rows(query):
    return [tuple(row.values()) for row in json.loads(tirecast("sql", query, "--out", "out", "--format", "json"))]


def commands(format_1):
    tirecast("init", "starter")
    assert Path("starter/registrations.csv").exists()
    source = Path(shutil.copytree(SMALL_INPUT, "in"))
    (source / "tirecast.toml").write_text(SETTINGS)
    events = (source / "tire_events.csv").read_text().replace("tire_id", "Serial").replace("fit", "Mounted")
    (source / "tire_events.csv").unlink()
    (source / "exports").mkdir()
    (source / "exports/depot.csv").write_text(events)

    assert "ready to run" in tirecast("check", source)
    tirecast("run", source, "--out", "out", "--direct", "--draws", 0)
    tirecast("run", source, "--out", "out", "--direct")
    first, second = sorted(Path("out/runs").iterdir())
    assert "forecast.draws 0 4" in " ".join(tirecast("compare", first.name, second, "--out", "out").split())
    assert first.name in tirecast("prune", "--keep", 1, "--out", "out")
    assert "nowhere" in tirecast("run", "nowhere", status=2)

    (row,) = csv.DictReader(tirecast("sql", ORIGINAL, "--out", "out", "--format", "csv").splitlines())
    assert float(row["n"]) == approx(ORIGINAL_TIRES)
    assert "2.4" in tirecast("sql", "FROM tire_life_by_axle", "--out", "out", "--format", "table")
    with duckdb.connect(format_1 / "warehouse.duckdb", read_only=True) as warehouse:
        columns = warehouse.sql(COLUMNS).fetchall()
    assert len(columns) > 400
    assert (missing := set(columns) - set(rows(COLUMNS))) == set(), missing
    counts = (f"SELECT '{table}', count(*) FROM {table}" for table in {table for table, _, _ in columns})
    assert dict(rows(" UNION ALL ".join(counts)))["latest_workshop"] == 1

    old, new = format_1 / "latest", Path("out/latest")
    assert all((new / file.relative_to(old)).exists() for file in old.rglob("*"))
    old_manifest, manifest = (json.loads((folder / "manifest.json").read_text("utf-8")) for folder in (old, new))
    assert all(type(manifest[key]) is type(value) for key, value in old_manifest.items())
    assert all(isinstance(warning, str) for warning in manifest["warnings"])


def library(format_1):
    """Each expected value is a closed form."""
    import mrpmodel as mrp
    from mrpmodel import fitting

    run = mrp.sojourn("weibull", mean=2, sd=0.7)
    assert (run.mean(), run.std()) == approx((2, 0.7))
    assert mrp.renewal_function(stats.gamma(2), [1]) == approx([0.25 + math.exp(-2) / 4], abs=1e-5)
    pump = mrp.Kernel([("up", "down", 0.8, run), ("up", "gone", 0.2, run), ("down", "up", 1.0, stats.expon(scale=0.5))])
    process = mrp.MarkovRenewal(pump, "up")
    assert sum(process.occupancy([3])[state][0] for state in ("up", "down", "gone")) == approx(1, abs=1e-5)
    assert process.renewal_functions([30], steps=range(2))["down"] == approx([0.8], abs=1e-5)
    assert process.termination(mrp.Rule.type_c({"down": 3})).probability == approx(0.8**3)
    assert process.termination(mrp.Rule.after_steps(1)).time.mean() == approx(2)
    life = process.termination(mrp.Rule.type_a(["gone"]))
    assert (life.time.mean(), life.reward({"up": 1}).mean()) == approx((5 * 2 + 4 * 0.5, 5 * 2))
    assert life.steps.pmf([1, 3]) == approx([0.2, 0.16])

    machine = mrp.Stream.of(mrp.Kernel.from_matrix([[0, 1], [1, 0]], [stats.expon(), stats.expon()], ["a", "b"]))
    both = mrp.Superposition([machine, mrp.Stream.renewal(stats.expon(scale=0.5))])  # Poisson, at a rate of 3
    assert (both.mean_gap, both.share(machine), both.gap.sf(1)) == approx((1 / 3, 1 / 3, math.exp(-3)))
    assert both.blocking(service_rate=2) == approx(3 / 5)
    assert mrp.Device([mrp.Component([1], [1]), mrp.Component([1], [1])]).availability == approx(3 / 4)

    work, overhaul = mrp.Stage(stats.gamma(10), rate=15, jump=-20), mrp.Stage(stats.gamma(2), rate=-10)
    cycle = mrp.Rewards.cyclic([work, overhaul])
    assert np.diff(cycle.expansion().at([100, 112]).reward_mean) == approx([150 - 20 - 20])
    assert np.diff(cycle.moments([100, 112]).reward_mean) == approx([150 - 20 - 20], rel=1e-3)
    quick_repair = mrp.Stage(stats.gamma(1), rate=-10)
    assert list(mrp.best_repairs([work, work], [quick_repair], overhaul, horizons=[math.inf]).best) == [1]

    stay = mrp.Stay((mrp.Branch(to="disposed", probability=1.0, sojourn=run),))
    axles = ("steer", "drive", "trailer")
    states = [("retreading", 0), *((axle, 0) for axle in axles), *((f"retread_{axle}", 1) for axle in axles)]
    tire = mrp.TireModel(stays=dict.fromkeys(states, stay), max_retreads=0, unit="years")
    assert tire.stay("drive", 0).scaled(2).sojourn.mean() == approx(4)
    assert mrp.Stay.of(run, retreading=0.3).probability("disposed") == approx(0.7)

    lives = stats.weibull_min(3, scale=900).ppf((np.arange(600) + 0.5) / 600)
    stays = fitting.Stays.of(lives, lives > 0, to=np.where(np.arange(600) % 3, "retread", "scrap"), entry=0 * lives)
    single, by_destination = fitting.fit_sojourn(stays, family="weibull"), fitting.fit_stay(stays)
    curves = fitting.observed_curves(stays, min_at_risk=1)
    assert (type(single), type(by_destination), type(curves)) == (fitting.SojournFit, fitting.StayFit, fitting.Curves)
    assert (single.shape, single.scale) == approx((3, 900), rel=0.01)
    assert by_destination.probabilities["scrap"] == approx(1 / 3, abs=0.01)
    assert np.interp(900, curves.ages, curves.staying) == approx(math.exp(-1), abs=0.01)


def flow(format_1):
    flags = ["--out", "out", "--timezone", "UTC", "--draws", 0, "--dask", 1]
    assert "not a schedule" in tirecast("serve", SMALL_INPUT, "--cron", "monthly", *flags, status=2)

    from tirecast.flows.forecast import forecast

    folder = forecast(SMALL_INPUT, Path("out"), 0, None)
    assert [folder] == list(Path("out/runs").resolve().iterdir())
    assert rows(f"SELECT ({ORIGINAL}), draws FROM runs") == [(approx(ORIGINAL_TIRES), 0)]


if __name__ == "__main__":
    {"commands": commands, "library": library, "flow": flow}[sys.argv[1]](Path(sys.argv[2]))
