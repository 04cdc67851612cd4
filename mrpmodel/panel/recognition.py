"""Recognising events in sales that nobody has marked. Each is put down to the group of series that shows it best."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from .events import AROUND, LONGEST_DIP, Event, Finding, History
from .panel import Groups, median, window_sums

# These are rules of thumb.
LASTING = 3  # months. A shorter change at the end of the sales is taken to be passing.
_BY_CHANCE = 1e-3  # a run of zeros is an end or a launch if it is less likely than this
_SURELY_SOLD = 50  # tires that the run must lack. Slow movers pause for long, and then sell again.
_BESIDE = 6  # the months on each side that a dip is compared with
_LEAST_CHANGE = 0.2  # in logs
_FEWEST_MONTHS, _FEWEST_TIRES = 12, 8  # of a group whose months are judged, and in its usual month
_WORTH_A_LOOK = 4  # standard errors
_MONTHS_APART = 30  # in a group with changes more often than this, they are no exceptions
_FEWEST_PEERS = 4  # groups, for their median to show what they do together
_LUMPY = 1.0  # sales that usually move by half are judged as if they moved by three quarters
_MAD_TO_SD = 1.4826


def ends_and_launches(history: History, groupings: Sequence[Groups]) -> list[Event]:
    """Find the groups whose sales stopped, or began late. Earlier ``groupings`` are preferred."""
    panel, events = history.panel, []
    is_open = panel.is_known & (history.course[: panel.end] > 0)
    sold, periods = np.abs(panel.by_month(history.course)) * is_open, ratio(is_open, panel.lengths, 0)
    orders: dict[Finding, slice] = {"ended": slice(None, None, -1), "launch": slice(None)}
    for finding, order in orders.items():
        is_done = sold.sum(axis=0) == 0
        for event in history.events:
            is_done[event.series] |= event.finding.replace("replaced", "ended") == finding
        for number, groups in enumerate(groupings):
            lengths = ratio(groups.sum(periods), groups.sum(1.0 * is_open), 0)
            zeros = _leading_zeros(groups.sum(sold)[order], lengths[order]) * (groups.sum(np.where(is_done, 0, 1)) > 0)
            for group in np.flatnonzero(zeros).tolist():
                series, first = _members(groups, group), int(zeros[group])
                events.append(Event(finding, series, first if finding == "launch" else panel.end - first, None, number))
                is_done[series] = True
    return events


def _leading_zeros(sold: Array, periods: Array) -> np.ndarray:
    """Return the months before each group's first sales, or 0 if they are too few to be more than chance.

    ``periods[month, group]`` is the share of a period that each month is, or 0 if it is not known.
    """
    is_sold, months = sold > 0, np.arange(len(sold))[:, None]
    first, last = is_sold.argmax(axis=0), len(sold) - 1 - is_sold[::-1].argmax(axis=0)
    near = (months >= first) & (months <= np.minimum(first + 2 * AROUND, last))
    run, seen, empty = ((periods * marks).sum(axis=0) for marks in (months < first, near, near & ~is_sold))
    missed = run * ratio((sold * near).sum(axis=0), seen, 0)
    is_sure = (((empty + 0.5) / (seen + 1)) ** run < _BY_CHANCE) & (run >= 2 * LASTING)  # zeros come in runs
    is_sure = (is_sure | ((empty == 0) & (seen > 1.5))) & (missed > _SURELY_SOLD)
    return first * (is_sure & (((periods > 0) & (months < first)).sum(axis=0) >= LASTING))


def _members(groups: Groups, group: int) -> np.ndarray:
    return groups.matrix.indices[groups.matrix.indptr[group] : groups.matrix.indptr[group + 1]]


def changes(history: History, shape: Array, kinds: Groups, groupings: Sequence[Groups]) -> list[tuple[float, Event]]:
    """Find steps, dips, spikes and buying pulled forward, with their sizes in standard errors. The clearest come first.

    One that shares series and months with a clearer one is left out, since that may be its cause.
    """
    panel, course = history.panel, history.course * shape
    expected = course[: panel.end] * panel.usual(course) * (panel.lengths == 1)
    sold, found = panel.sold * (expected > 0), []
    for number, groups in enumerate(groupings):
        luck = 2 * np.log(
            max(np.count_nonzero(groups.sum(expected).any(axis=0)), 1)
        )  # the best of so many groups stands out by about this square
        kind = kinds.of[groups.first] * (kinds.of[groups.first][groups.of] == kinds.of).all()
        for square, group, finding, first, last in _clearest(groups.sum(sold), groups.sum(expected), kind):
            found.append((np.sqrt(max(square - luck, 0)), Event(finding, _members(groups, group), first, last, number)))
    is_taken, kept = np.zeros(panel.sold.shape, dtype=bool), []
    for score, event in sorted(found, key=lambda one: -round(one[0], 6)):
        near = slice(max(event.first - _BESIDE, 0), (event.last or event.first) + _BESIDE)
        if not is_taken[near, event.series].any():
            is_taken[event.first : (event.last or event.first) + 1, event.series] = True
            kept.append((float(score), event))
    return kept


def _clearest(sold: Array, expected: Array, kind: np.ndarray) -> Iterator[tuple[float, int, Finding, int, int | None]]:
    """Yield the squared score, group, finding and months of each change that is the clearest near its time."""
    seen = expected > 0
    groups = np.flatnonzero((seen.sum(axis=0) >= _FEWEST_MONTHS) & (median(sold, seen) >= _FEWEST_TIRES))
    if not len(groups):
        return
    sold, expected = sold[:, groups], expected[:, groups]
    logs = _Logs(
        sold, expected, sold.sum(axis=0) / max(np.abs(sold).sum(), 1) if len(groups) > 1 else np.ones(1), kind[groups]
    )
    passing = (logs.passing(length) for length in range(1, LONGEST_DIP + 1))
    scores, months = np.array([logs.steps(), *passing, logs.pulled_forward()]), np.arange(len(sold))
    for column in np.flatnonzero(np.abs(scores).max(axis=(0, 1)) > _WORTH_A_LOOK):
        own, found = scores[..., column].copy(), []
        while np.abs(own).max() > _WORTH_A_LOOK:
            length, first = divmod(int(np.abs(own).argmax()), len(sold))
            finding, last = "spike" if own[length, first] > 0 else "dip", first + length - 1
            if not 0 < length <= LONGEST_DIP:
                finding, last = ("pulled_forward", min(first + 2, len(sold) - 1)) if length else ("step", None)
            found.append((own[length, first] ** 2, groups[column], finding, first, last))
            own[:, np.abs(months - first) <= _BESIDE + length] = 0
        if len(found) <= 2 + logs.seen[:, column].sum() / _MONTHS_APART:
            yield from found


def _usual_move(moves: Array, where: np.ndarray) -> Array:
    """Return a robust standard deviation of moves of these sizes, raised for lumpy sales and their long tails."""
    usual = _MAD_TO_SD * median(moves, where)
    return usual * (1 + _LUMPY * usual)


class _Logs:
    """Groups' sales over their expected course, in logs as [month, group], with the size of their usual moves."""

    def __init__(self, sold: Array, expected: Array, shares: Array, kind: np.ndarray) -> None:
        self.seen, self.shares = expected > 0, shares
        index = np.maximum(ratio(sold, expected, 0), 0)
        values = np.log(ratio(index, median(index, self.seen), 1) + 0.1)
        for alike in (kind == one for one in np.unique(kind)):  # what most groups do together is not theirs
            seen = self.seen[:, alike].T
            values[:, alike] -= (median(values[:, alike].T, seen) * (seen.sum(axis=0) >= _FEWEST_PEERS))[:, None]
        self.values = values * self.seen
        near, far = (
            (_usual_move(np.abs(self.values[lag:] - self.values[:-lag]), self.seen[lag:] & self.seen[:-lag]))
            for lag in (1, 4)
        )
        self.noise = np.maximum(near**2 / 2, 1 / median(sold, self.seen)) * (1 + 12 / self.seen.sum(axis=0))
        self.wander = np.maximum(far**2 - 1.3 * near**2, 0) / 2  # the two differ by so much by chance

    def mean(self, first: int, last: int) -> tuple[Array, Array]:
        """Return for each month the mean from ``first`` to ``last`` months after it, and how many months that has."""
        count = window_sums(1.0 * self.seen, first, last)
        return window_sums(self.values, first, last) / np.maximum(count, 1), count

    def steps(self) -> Array:
        """Return the score of a lasting step in each month, or 0 where the change is gradual, small or over."""
        (before, months_before), (after, months_after) = self.mean(-AROUND, -1), self.mean(0, AROUND - 1)
        change = after - before
        error = self.noise * (1 / np.maximum(months_before, 1) + 1 / np.maximum(months_after, 1)) + 2 * self.wander
        is_step = self.seen & (months_before >= _BESIDE) & (months_after >= LASTING) & (np.abs(change) > _LEAST_CHANGE)
        is_step &= (self.mean(0, LASTING - 1)[0] - self.mean(-LASTING, -1)[0]) * change > 0.7 * change**2
        latest = np.maximum.accumulate(self.seen * np.arange(len(change))[:, None], axis=0)
        latest = latest[np.minimum(np.arange(len(change)) + AROUND - 1, len(change) - 1)]
        is_step &= (np.take_along_axis(self.values, latest, axis=0) - before) * change > 0.5 * change**2
        return is_step * change / np.sqrt(error)

    def passing(self, length: int) -> Array:
        """Return the score of a dip or spike of this length from each month, or 0 where it is none."""
        (before, months_before), (inside, months) = self.mean(-_BESIDE, -1), self.mean(0, length - 1)
        after, months_after = self.mean(length, length + _BESIDE - 1)
        beside = np.maximum(months_before + months_after, 1)
        change = (inside - (before * months_before + after * months_after) / beside) * (months == length)
        is_last = (np.arange(len(change)) + length == len(change))[:, None] & (length < LASTING)
        is_back = (months_after > 0) & (np.abs(after - before) < np.abs(change) / 2)
        is_event = (np.abs(change) > _LEAST_CHANGE) & (months_before >= LASTING) & (is_back | is_last)
        is_event &= self._is_no_season(change, months == length)
        return is_event * change / np.sqrt(self.noise * (1 / length + 1 / beside) + self.wander)

    def pulled_forward(self) -> Array:
        """Return the score of a high month whose next two lack a third or more of what it added, or else 0."""
        (before, months_before), (after, months_after) = self.mean(-_BESIDE, -1), self.mean(3, 2 + _BESIDE)
        beside, (following, months) = np.maximum(months_before + months_after, 1), self.mean(1, 2)
        usual = (before * months_before + after * months_after) / beside
        rise, fall = (self.values - usual) * self.seen, usual - following
        rise_score = rise / np.sqrt(self.noise * (1 + 1 / beside) + self.wander)
        fall_score = fall / np.sqrt(self.noise * (1 / np.maximum(months, 1) + 1 / beside) + self.wander)
        is_event = (rise > _LEAST_CHANGE / 2) & (np.minimum(rise_score, fall_score) > 2) & (months_before >= LASTING)
        is_event &= (3 * months * -np.expm1(-fall) > np.expm1(rise)) & (
            np.abs(after - before) * (months_after > 0) < rise
        )
        return (is_event & self._is_no_season(rise, self.seen)) * np.hypot(rise_score, fall_score)

    def _is_no_season(self, change: Array, is_seen: np.ndarray) -> np.ndarray:
        """Mark the changes that no other year has. With no other year, one that moves most sales may be the season."""
        other, is_seen = (np.pad(one, ((12, 12), (0, 0))) for one in (change, is_seen))
        is_alone = np.maximum(other[:-24] * change, other[24:] * change) < 0.4 * change**2
        return is_alone & (is_seen[:-24] | is_seen[24:] | (self.shares < 0.5))
