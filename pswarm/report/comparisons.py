"""Evidence on a claim that one method does better than another."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy import stats

from . import statistics
from .evidence import Evidence, rounding
from .statistics import ALPHA
from .text import as_printed, number, percent

Names = tuple[str, str]
SIDES = ("the first", "the second")
MARGIN = 0.1  # "as often": at most this much less often


def _test(p: float, reverse: float, effect: float, shown: str) -> Evidence:
    otherwise = "the reverse holds" if reverse < ALPHA else "no clear difference"
    return Evidence("test", True, shown, shown, p=p, effect=effect, otherwise=otherwise)


def _reworded(found: Evidence, shown: str) -> Evidence:
    return replace(found, ours=shown, shown=shown)


def _pairing(a: ArrayLike, b: ArrayLike, names: Names) -> tuple[float, str]:
    wins = statistics.win_rate(a, b)[0]
    first, second = (number(float(np.median(np.asarray(x)))) for x in (a, b))
    medians = f"medians {first} for {names[0]} and {second} for {names[1]}"
    return wins, f"{medians}; {names[0]} is lower in {percent(wins)} of pairings"


def _rates(a: ArrayLike, b: ArrayLike, names: Names) -> tuple[float, str]:
    first, second = np.asarray(a).mean(), np.asarray(b).mean()
    return first - second, f"{percent(first)} for {names[0]}, {percent(second)} for {names[1]}"


def lower(a: ArrayLike, b: ArrayLike, names: Names = SIDES) -> Evidence:
    """Runs of `a` tend to give lower values than runs of `b`. `names` says what the two are."""
    return _test(statistics.p_lower(a, b), statistics.p_lower(b, a), *_pairing(a, b, names))


def below(printed: str, sample: ArrayLike, names: Names = SIDES) -> Evidence:
    """Our mean is lower than one that the paper quotes from elsewhere, by a one-sided t-test."""
    ours, quoted = np.asarray(sample, dtype=float), rounding(printed)[0]
    t = (ours.mean() - quoted) / max(stats.sem(ours), 1e-100)
    shown = f"means {number(ours.mean())} for {names[0]} and {as_printed(printed)} for {names[1]}"
    p, reverse = stats.t.cdf([t, -t], len(ours) - 1).tolist()
    return _test(p, reverse, ours.mean() - quoted, shown)


def deviations(values: ArrayLike) -> ndarray:
    return np.abs(values - np.median(np.asarray(values)))


def steadier(a: ArrayLike, b: ArrayLike, names: Names = SIDES) -> Evidence:
    """Runs of `a` lie closer to their median than runs of `b` do to theirs."""
    found = lower(deviations(a), deviations(b), names)
    return _reworded(found, found.shown.replace("medians", "median deviations"))


def more_often(a: ArrayLike, b: ArrayLike, names: Names = SIDES) -> Evidence:
    """`a` succeeds more often than `b`."""
    p, reverse = statistics.p_more_often(a, b), statistics.p_more_often(b, a)
    return _test(p, reverse, *_rates(a, b, names))


def as_often(a: ArrayLike, b: ArrayLike, names: Names = SIDES) -> Evidence:
    """The success rate of `a` is shown to be at most ten points below that of `b`."""
    p, reverse = statistics.p_as_often(a, b, MARGIN), statistics.p_more_often(b, a)
    return _test(p, reverse, *_rates(a, b, names))


def similar(a: ArrayLike, b: ArrayLike, names: Names = SIDES) -> Evidence:
    """The difference is shown to be small, which is more than failing to find one."""
    wins, shown = _pairing(a, b, names)
    shown += "; tested for sameness"
    otherwise = "they differ" if abs(wins - 0.5) > statistics.EQUIVALENT else "too close to call"
    return replace(_test(statistics.p_equivalent(a, b), 1, wins, shown), otherwise=otherwise)


def pooled(
    test: Callable[..., Evidence], pairs: list[tuple[Any, Any]], names: Names = SIDES
) -> Evidence:
    """`lower` or `similar` over several problems at once, on ranks within each problem."""
    found = test(*statistics.pooled_ranks(pairs))
    shown = f"{names[0]} is lower than {names[1]} in {percent(found.effect)} of pairings"
    shown += f", over {len(pairs)} problems" + "; tested for sameness" * (test is similar)
    return _reworded(found, shown)


def each(parts: Mapping[str, Evidence]) -> Evidence:
    """Tests that must all pass. The weakest decides, and is the one shown."""
    name, weakest = max(parts.items(), key=lambda part: part[1].p or 0.0)
    return _reworded(weakest, f"weakest of {len(parts)} cases, {name}: {weakest.shown}")
