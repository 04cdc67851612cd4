"""Which cautions a user is shown: the few that could move the numbers most, with like ones merged into one line."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from .alerts import Alert
from .words import counted, quoted

MOST_SHOWN = 5  # lines, besides the serious alerts
NEGLIGIBLE = 0.01  # a smaller effect is far within the error of any forecast of tires
# An unknown effect ranks as this one. It is about a good forecast's error over a year, so a figure that may be misread
# comes before each known effect that would be lost in that error.
UNKNOWN_EFFECT = 0.05


class Line(NamedTuple):
    """Cautions of one code, the largest first, that are shown as one."""

    alerts: Sequence[Alert]

    @property
    def effect(self) -> float:
        """The sum of the known effects. Like alerts have a cause in common, so they are not taken to cancel."""
        return sum(alert.effect or 0.0 for alert in self.alerts)

    @property
    def is_known(self) -> bool:
        return all(alert.effect is not None for alert in self.alerts)

    @property
    def rank(self) -> float:
        return self.effect if self.is_known else max(self.effect, UNKNOWN_EFFECT)

    @property
    def text(self) -> str:
        """The first alert's message, what the others are about, and the effect of them all."""
        (first, *others), text = self.alerts, self.alerts[0].message
        subjects = quoted(dict.fromkeys(alert.subject for alert in others), most=3)
        if others and all(_wording(alert) == _wording(first) for alert in others):
            text += f" The same holds for {subjects}."
        elif others:
            text += f" There {'are' if others[1:] else 'is'} {counted(len(others), 'similar alert')}, about {subjects}."
        if self.is_known:
            text += f" This may move figures for the next 12 months by about {self.effect:.0%}."
        return text


class Digest(NamedTuple):
    """A run's cautions and notes, as they are shown."""

    lines: Sequence[Line]
    folded: Sequence[Alert]  # each caution and note whose own message is in no line, the cautions first

    @property
    def folded_count(self) -> str:
        """Count what is folded, as in '3 more cautions and 1 note'."""
        cautions = sum(alert.severity == "caution" for alert in self.folded)
        counts = {"more caution" if self.lines else "minor caution": cautions, "note": len(self.folded) - cautions}
        return " and ".join(counted(count, noun) for noun, count in counts.items() if count)


def digest(alerts: Iterable[Alert]) -> Digest:
    """Choose the lines to show. Alerts of unknown effect that say different things are merged only for lack of room."""
    alerts = sorted(alerts, key=lambda alert: -Line([alert]).rank)
    cautions, notes = ([alert for alert in alerts if alert.severity == severity] for severity in ("caution", "note"))
    lines = _lines(cautions, lambda alert: (alert.code, alert.effect is None and _wording(alert)))
    if len(lines) > MOST_SHOWN:
        lines = _lines(cautions, lambda alert: alert.code)[:MOST_SHOWN]
    shown = [line.alerts[0] for line in lines]
    return Digest(lines, [alert for alert in cautions if alert not in shown] + notes)


def _lines(cautions: Sequence[Alert], likeness: Callable[[Alert], Hashable]) -> list[Line]:
    """Return the lines that are not negligible, the largest first. Ties keep the order of the run: reading is first."""
    alike: dict[Hashable, list[Alert]] = {}
    for alert in cautions:
        alike.setdefault(likeness(alert), []).append(alert)
    lines = [line for line in map(Line, alike.values()) if line.rank >= NEGLIGIBLE]
    return sorted(lines, key=lambda line: -line.rank)


def _wording(alert: Alert) -> str:
    """Return the message without its subject."""
    return alert.message.replace(alert.subject, "")
