"""Evidence on a claim that one method does better than another."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import statistics
from .evidence import Evidence
from .statistics import ALPHA
from .text import number, percent


def _test(p: float, reverse: float, effect: float, shown: str) -> Evidence:
    otherwise = "the reverse holds" if reverse < ALPHA else "no clear difference"
    return Evidence("test", True, shown, shown, p=p, effect=effect, otherwise=otherwise)


def _pairing(a: ArrayLike, b: ArrayLike) -> tuple[float, str]:
    wins = statistics.win_rate(a, b)[0]
    medians = " against ".join(number(float(np.median(np.asarray(x)))) for x in (a, b))
    return wins, f"medians {medians}; lower in {percent(wins)} of pairings"


def lower(a: ArrayLike, b: ArrayLike) -> Evidence:
    """Runs of `a` tend to give lower values than runs of `b`."""
    return _test(statistics.p_lower(a, b), statistics.p_lower(b, a), *_pairing(a, b))


def steadier(a: ArrayLike, b: ArrayLike) -> Evidence:
    """Runs of `a` lie closer to their median than runs of `b` do to theirs."""
    x, y = (np.abs(v - np.median(v)) for v in (np.asarray(a), np.asarray(b)))
    found = lower(x, y)
    shown = found.shown.replace("medians", "median deviations")
    return replace(found, ours=shown, shown=shown)


def more_often(a: ArrayLike, b: ArrayLike) -> Evidence:
    """`a` succeeds more often than `b`."""
    first, second = np.asarray(a).mean(), np.asarray(b).mean()
    p, reverse = statistics.p_more_often(a, b), statistics.p_more_often(b, a)
    return _test(p, reverse, first - second, f"{percent(first)} against {percent(second)}")


def similar(a: ArrayLike, b: ArrayLike) -> Evidence:
    """The difference is shown to be small, which is more than failing to find one."""
    wins, shown = _pairing(a, b)
    shown += "; tested for sameness"
    otherwise = "they differ" if abs(wins - 0.5) > statistics.EQUIVALENT else "too close to call"
    return replace(_test(statistics.p_equivalent(a, b), 1, wins, shown), otherwise=otherwise)


def pooled(test: Callable[..., Evidence], pairs: list[tuple[Any, Any]]) -> Evidence:
    """`lower` or `similar` over several problems at once, on ranks within each problem."""
    found = test(*statistics.pooled_ranks(pairs))
    shown = f"lower in {percent(found.effect)} of pairings, over {len(pairs)} problems"
    shown += "; tested for sameness" if test is similar else ""
    return replace(found, ours=shown, shown=shown)


def each(parts: Mapping[str, Evidence]) -> Evidence:
    """Tests that must all pass. The weakest decides, and is the one shown."""
    name, weakest = max(parts.items(), key=lambda part: part[1].p or 0.0)
    shown = f"weakest of {len(parts)} cases, {name}: {weakest.shown}"
    return replace(weakest, ours=shown, shown=shown)
