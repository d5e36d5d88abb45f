"""Evidence for a paper's claims, and the rules that turn it into verdicts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import norm

from . import statistics
from .statistics import ALPHA
from .text import number, percent

VERDICTS = ("reproduced", "reading-dependent", "not reproduced", "refuted", "untestable")
REPRODUCED, READING_DEPENDENT, NOT_REPRODUCED, REFUTED, UNTESTABLE = VERDICTS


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


@dataclass(frozen=True)
class Claim:
    id: str
    source: str
    statement: str
    primary: Evidence
    readings: Mapping[str, Evidence] = field(default_factory=dict)
    borderline: bool = False


def _rounding(printed: str) -> tuple[float, float]:
    """The value of a printed number, and half a unit in its last place."""
    value = Decimal(printed.replace(",", "").rstrip("%"))
    return float(value), 0.5 * 10.0 ** int(value.as_tuple().exponent)


def exact(printed: str, ours: float, *, refutes: bool = False) -> Evidence:
    """A number that should match to its printed digits. A miss by arithmetic alone `refutes`."""
    value, slack = _rounding(printed)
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
) -> Evidence:
    value, slack = _rounding(printed)
    slack = zero if value == 0 else slack

    def covers(alpha: float) -> bool:
        low, high = interval(alpha)
        return bool(low - slack <= value <= high + slack)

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


def mean(printed: str, sample: ArrayLike, n: int, zero: float = 0.0) -> Evidence:
    """A mean of `n` runs. A printed 0 stands for anything below `zero`."""
    values = np.asarray(sample, dtype=float)
    ours = np.nan if np.isnan(values).all() else float(np.nanmean(values))
    return _within(printed, ours, lambda a: statistics.mean_interval(values, n, a), zero=zero)


def best(printed: str, sample: ArrayLike, n: int, zero: float = 0.0) -> Evidence:
    """The lowest of `n` runs of a quantity that is never negative."""

    def interval(alpha: float) -> tuple[float, float]:
        low, high = statistics.best_interval(sample, n, alpha)
        return max(low, 0.0), high

    return _within(printed, np.asarray(sample).min(), interval, zero=zero)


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


def judge(claims: list[Claim]) -> list[dict[str, Any]]:
    """Verdicts for one notebook. Its tests, under all readings, are one family for Holm."""
    p_values = [
        e.p
        for claim in claims
        for e in (claim.primary, *claim.readings.values())
        if e.p is not None
    ]
    adjusted = iter(statistics.holm(p_values).tolist())

    def decide(evidence: Evidence) -> Evidence:
        if evidence.p is None:
            return evidence
        p = next(adjusted)
        factor = p / evidence.p if 0 < p < 1 and evidence.p > 0 else len(p_values)
        margin = norm.isf(evidence.p) - norm.isf(ALPHA / factor)  # in standard errors
        return replace(evidence, p=p, holds=p < ALPHA, borderline=bool(abs(margin) < 1.3))

    return [
        _record(c, decide(c.primary), {name: decide(e) for name, e in c.readings.items()})
        for c in claims
    ]


def _record(claim: Claim, primary: Evidence, readings: dict[str, Evidence]) -> dict[str, Any]:
    rescuers = [e for e in readings.values() if e.holds]
    if primary.kind == "untestable":
        verdict = UNTESTABLE
    elif primary.holds:
        verdict = REPRODUCED
    elif rescuers:
        verdict = READING_DEPENDENT
    else:
        verdict = REFUTED if primary.kind == "proof" else NOT_REPRODUCED
    borderline = claim.borderline or primary.borderline
    if not primary.holds and all(e.borderline for e in rescuers):
        borderline |= any(e.borderline for e in readings.values())

    def details(e: Evidence) -> dict[str, Any]:
        return {
            "ours": e.ours,
            "shown": e.shown,
            "holds": e.holds,
            "direction": "" if e.holds else e.otherwise,
            "interval": e.interval,
            "p": e.p,
            "effect": e.effect,
        }

    return {
        "id": claim.id,
        "source": claim.source,
        "statement": claim.statement,
        "paper": primary.paper,
        "printed": primary.printed,
        "verdict": verdict,
        "borderline": borderline,
        "kind": primary.kind,
        **details(primary),
        "readings": {name: details(e) for name, e in readings.items()},
    }
