"""Evidence on a printed number or a plain statement."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import statistics
from .statistics import ALPHA
from .text import as_printed, number, percent

TOLERANCE = 0.05  # on a count of evaluations


@dataclass(frozen=True)
class Evidence:
    """What one reading says about one claim. A test has a `p`, and `judge` decides it."""

    kind: str
    paper: Any
    ours: Any
    shown: str  # our side, in words
    holds: bool | None = None
    p: float | None = None
    effect: float | None = None
    interval: tuple[float, float] | None = None
    otherwise: str = ""  # the direction of the miss, should the claim fail
    borderline: bool = False
    printed: str = ""  # the paper's side, as printed


def rounding(printed: str) -> tuple[float, float]:
    """The value of a printed number, and half a unit in its last place."""
    value = Decimal(printed.replace(",", "").rstrip("%"))
    return float(value), 0.5 * 10.0 ** int(value.as_tuple().exponent)


def exact(printed: str, ours: float, *, refutes: bool = False) -> Evidence:
    """A number that should match to its printed digits. A miss by arithmetic alone `refutes`."""
    value, slack = rounding(printed)
    return Evidence(
        "proof" if refutes else "exact",
        value,
        float(ours),
        number(float(ours), 5) + "%" * printed.endswith("%"),
        holds=bool(abs(ours - value) <= slack * (1 + 1e-9)),
        otherwise=f"ours is {'lower' if ours < value else 'higher'}",
        printed=printed,
    )


def proof(holds: Any, shown: str, paper: str = "") -> Evidence:
    """A statement that the page proves or contradicts."""
    return Evidence("proof", paper or True, shown, shown, holds=bool(holds), printed=paper)


def observed(holds: Any, shown: str, paper: str = "") -> Evidence:
    """A statement checked by a calculation that, if it fails, falls short of a disproof."""
    return replace(proof(holds, shown, paper), kind="exact")


def untestable(missing: str, paper: str = "", ours: str = "") -> Evidence:
    """A claim for which the text gives too little. Say what is `missing`."""
    shown = f"{missing}{f' ({ours})' if ours else ''}"
    return Evidence("untestable", paper or True, ours or None, shown, printed=paper)


def _within(
    printed: str,
    ours: float,
    interval: Callable[[float], tuple[float, float]],
    show: Callable[[float], str] = number,
    zero: float = 0.0,
    converged: float = 0.0,
) -> Evidence:
    value, slack = rounding(printed)
    slack = zero if value == 0 else slack

    def covers(alpha: float) -> bool:
        low, high = interval(alpha)
        return bool(low - slack <= value <= high + slack or max(low, value) < converged)

    low, high = interval(ALPHA)
    return Evidence(
        "interval",
        value,
        float(ours),
        f"{show(ours)} ({show(low)} to {show(high)})",
        holds=covers(ALPHA),
        interval=(low, high),
        otherwise=f"ours is {'lower' if ours < value else 'higher'}" * bool(np.isfinite(ours)),
        borderline=covers(ALPHA / 10) != covers(ALPHA * 4),
        printed=printed,
    )


def rate(printed: str, hits: ArrayLike, n: int) -> Evidence:
    """A percentage of successes, which the paper got from `n` runs."""

    def interval(alpha: float) -> tuple[float, float]:
        low, high = statistics.rate_interval(hits, n, alpha)
        return 100 * low, 100 * high

    return _within(printed, 100 * np.asarray(hits).mean(), interval, lambda x: percent(x / 100))


def mean(
    printed: str, sample: ArrayLike, n: int, zero: float = 0.0, *, converged: float = 0.0
) -> Evidence:
    """A mean of `n` runs. A printed 0 stands for anything below `zero`.

    Two values below `converged`, the paper's own threshold, agree.
    """
    values = np.asarray(sample, dtype=float)
    ours = np.nan if np.isnan(values).all() else float(np.nanmean(values))
    return _within(
        printed, ours, lambda a: statistics.mean_interval(values, n, a), number, zero, converged
    )


def best(
    printed: str, sample: ArrayLike, n: int, zero: float = 0.0, *, converged: float = 0.0
) -> Evidence:
    """The lowest of `n` runs of a quantity that is never negative. See `mean`."""

    def interval(alpha: float) -> tuple[float, float]:
        low, high = statistics.best_interval(sample, n, alpha)
        return max(low, 0.0), high

    return _within(printed, np.asarray(sample).min(), interval, number, zero, converged)


def count(printed: str, ours: float, tolerance: float = TOLERANCE) -> Evidence:
    """A count of evaluations, which agrees within a `tolerance` since ways of counting differ."""
    found = _within(printed, ours, lambda _: (ours / (1 + tolerance), ours / (1 - tolerance)))
    return replace(found, shown=f"{number(round(ours))} (we allow {percent(tolerance)})")


def together(parts: Mapping[str, Evidence]) -> Evidence:
    """Numbers that must all match under one reading, such as a table's row."""
    missed = {name: part for name, part in parts.items() if not part.holds}
    listed = (
        f"{name} {part.shown.partition(' (')[0]} against the paper's {as_printed(part.printed)}"
        for name, part in (missed or parts).items()
    )
    shown = ("misses: " if missed else "matches: ") + "; ".join(listed)
    near = [part.borderline for part in (missed or parts).values()]
    return replace(observed(not missed, shown), borderline=all(near) if missed else any(near))
