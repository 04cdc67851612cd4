"""What a flow run tells Prefect's automations, and the name under which it does so."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

from prefect.events import emit_event

from ..tasks.common.alerts import COLUMNS, Alert
from ..tasks.common.urls import is_url, without_passwords


def market_key(out: Path | str, publish_to: str | None) -> str:
    """Names the place that holds a market's history, as in 'europe-3fa2c1d0'. It is fit for an artifact's key."""
    place = without_passwords(str(publish_to or out)).removeprefix("file://")
    place = place.rstrip("/") if is_url(place) else Path(place).resolve().as_posix()
    words = re.findall("[a-z0-9]+", place.rpartition("/")[2].lower())
    return "-".join([*words, hashlib.sha256(place.encode(errors="replace")).hexdigest()[:8]])


def emit_serious(market: str, alerts: Sequence[Alert], run_id: str | None) -> None:
    for alert in alerts:
        if alert.severity == "serious":
            _emit(
                "tirecast.alert.serious", market, {name: getattr(alert, name) for name in COLUMNS} | {"run_id": run_id}
            )


def emit_failure(market: str, message: str | None) -> None:
    _emit("tirecast.run.failed", market, {"message": message})


def _emit(event: str, market: str, payload: dict[str, str | float | None]) -> None:
    resource = {"prefect.resource.id": f"tirecast.market.{market}", "prefect.resource.name": market}
    emit_event(event, resource, payload=payload)
