"""Evidence for or against a paper's printed number or plain statement."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from . import statistics
from .statistics import ALPHA
from .text import as_printed, listed, number, percent

TOLERANCE = 0.05  # on a count of evaluations
MOST_COST = 1.5  # a match that spends this many times the paper's evaluations is no match
ENOUGH_RUNS = 30  # with fewer, a mean's interval is too narrow for a miss to count
FEWEST_RUNS = 10  # likewise for a success rate, or a share of head-to-head runs
TOO_FEW = "too few runs to rule it out"
NO_VALUE = "our runs give no value"


@dataclass(frozen=True)
class Evidence:
    """The result of checking one claim under one reading. A statistical test has a `p`."""

    kind: str  # "exact", "proof", "interval", "test" or "untestable"
    paper: float | str | bool
    ours: float | str | None
    shown: str  # our result, in words
    holds: bool | None = None  # for a test, None until `judge` has corrected its p-value
    p: float | None = None
    effect: float | None = None
    interval: tuple[float, float] | None = None
    otherwise: str = ""  # what to report if it fails, such as "ours is lower"
    borderline: bool = False
    printed: str = ""  # the paper's value, as printed
    unsure: str = ""  # why the runs are too few for a failure to count against the claim
    spoiled: str = ""  # why the runs are too few for a pass to count for the claim
    placebos: Mapping[str, "Evidence"] = field(default_factory=dict)  # the test on each control
    parts: Mapping[str, "Evidence"] = field(default_factory=dict)  # if it has several cases
    unsupported: str = ""  # why a pass is no support, so that this reading counts as failing
    set_aside: str = ""  # why this reading is not the paper's method, and is set aside
    few_runs: bool = False  # its interval is wide for want of runs, so a wrong number may match

    @property
    def passes(self) -> bool:
        """Whether it holds. A test that `judge` has not seen goes by its uncorrected p-value."""
        if self.holds is None:
            return self.p is not None and self.p < ALPHA
        return self.holds

    @property
    def counts(self) -> bool:
        """Whether it supports the claim: it passes, and nothing disqualifies the pass."""
        return self.passes and not (self.spoiled or self.unsupported or self.set_aside)

    @property
    def reason(self) -> str:
        """Why more runs are needed, or "" if they are not."""
        if self.unsupported or self.set_aside:
            return ""
        return self.spoiled if self.passes else self.unsure

    @property
    def direction(self) -> str:
        """Why it does not support the claim, or "" if it passes and nothing speaks against it."""
        return self.set_aside or self.unsupported or ("" if self.passes else self.otherwise)


def missing_runs_note(values: ndarray) -> str:
    """A remark on the runs that a mean leaves out because they have no value."""
    missing = np.isnan(values).sum()
    if not missing:
        return ""
    return f", from {len(values) - missing:,} of {len(values):,} runs"


def parse_printed(printed: str) -> tuple[float, float]:
    """The value of a printed number, and half a unit in its last place."""
    value = Decimal(printed.replace(",", "").rstrip("%"))
    return float(value), 0.5 * 10.0 ** int(value.as_tuple().exponent)


def _direction(ours: float, paper: float) -> str:
    if np.isnan(ours):
        return NO_VALUE
    return "ours is lower" if ours < paper else "ours is higher"


def exact(printed: str, ours: float, *, refutes: bool = False) -> Evidence:
    """Check that `ours` equals a `printed` number, to its printed digits.

    Set `refutes` if `ours` follows by arithmetic alone, so that a miss refutes the claim.
    """
    value, slack = parse_printed(printed)
    unit = "%" if printed.endswith("%") else ""
    return Evidence(
        "proof" if refutes else "exact",
        value,
        float(ours),
        number(float(ours), 5) + unit,
        holds=bool(abs(ours - value) <= slack * (1 + 1e-9)),
        otherwise=_direction(ours, value),
        printed=printed,
        set_aside=NO_VALUE if np.isnan(ours) else "",
    )


def proof(holds: object, shown: str, paper: str = "") -> Evidence:
    """A statement that the page proves if `holds`, and otherwise refutes. `shown` says how."""
    return Evidence("proof", paper or True, shown, shown, holds=bool(holds), printed=paper)


def counter_example(found: object, shown: str) -> Evidence:
    """A statement that is refuted if our runs have `found` a counter-example.

    Runs that find none prove nothing, for or against.
    """
    return replace(proof(not found, shown), spoiled="our runs give no counter-example")


def observed(holds: object, shown: str, paper: str = "") -> Evidence:
    """Like `proof`, for a check that is no disproof: a failure is only "not reproduced"."""
    return replace(proof(holds, shown, paper), kind="exact")


def untestable(missing: str, paper: str = "", ours: str = "") -> Evidence:
    """A claim that the paper gives too little detail to test. Say what is `missing`."""
    shown = f"{missing} ({ours})" if ours else missing
    return Evidence("untestable", paper or True, ours or None, shown, printed=paper)


def controlled(found: Evidence, controls: Mapping[str, Evidence]) -> Evidence:
    """Check `found` against the same test on some named `controls`, such as random search.

    If a control passes too, the pass counts as failing. With few runs almost anything matches a
    printed number, so the claim is then only inconclusive.
    """
    found = replace(found, placebos=controls)
    passing = {name: each for name, each in controls.items() if each.counts}
    if not found.passes:
        return found
    if not passing:
        unsettled = [name for name, each in controls.items() if _might_gain_as_much(each, found)]
        return indistinguishable(found, unsettled) if unsettled else found
    verb = "passes" if len(passing) == 1 else "pass"
    few_runs = found.few_runs or all(each.few_runs for each in passing.values())
    return discounted(found, f"{listed(list(passing))} {verb} too", few_runs)


def _might_gain_as_much(control: Evidence, found: Evidence) -> bool:
    """Whether a control fails a comparison only for want of runs, and may gain as much."""
    if not (control.reason and control.interval) or found.effect is None:
        return False
    return control.interval[0] <= found.effect <= control.interval[1]


def indistinguishable(found: Evidence, controls: list[str]) -> Evidence:
    return replace(found, spoiled=f"too few runs to tell the method from {listed(controls)}")


def discounted(found: Evidence, why: str, few: bool) -> Evidence:
    """Mark a pass as no support, because `why`. With `few` runs it is only inconclusive."""
    if few:
        return replace(found, spoiled=f"{why}, perhaps because the runs are too few")
    return replace(found, unsupported=why)


def _in_interval(
    printed: str,
    ours: float,
    interval: Callable[[float], tuple[float, float]],
    show: Callable[[float], str] = number,
    zero: float = 0.0,
    converged: float = 0.0,
) -> Evidence:
    value, slack = parse_printed(printed)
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
        otherwise=_direction(ours, value),
        borderline=covers(ALPHA / 10) != covers(ALPHA * 4),
        printed=printed,
    )


def _has_few_runs(runs: ArrayLike, n: int) -> bool:
    return np.size(runs) < max(ENOUGH_RUNS, n)


def rate(printed: str, hits: ArrayLike, n: int) -> Evidence:
    """Check a success rate in per cent, `printed` for `n` runs, against our runs' `hits`."""
    hits = statistics.successes(hits)

    def interval(alpha: float) -> tuple[float, float]:
        low, high = statistics.rate_interval(hits, n, alpha)
        return 100 * low, 100 * high

    found = _in_interval(printed, 100 * hits.mean(), interval, lambda x: percent(x / 100))
    unsure = TOO_FEW if len(hits) < FEWEST_RUNS else ""
    return replace(found, unsure=unsure, few_runs=_has_few_runs(hits, n))


def mean(
    printed: str, sample: ArrayLike, n: int, zero: float = 0.0, *, converged: float = 0.0
) -> Evidence:
    """Check a mean, `printed` for `n` runs, against our `sample` of runs.

    A printed 0 stands for anything below `zero`. Two values below `converged`, the paper's own
    threshold, agree. A run without a finite value is left out.
    """
    values = statistics.finite_or_nan(sample)
    interval = partial(statistics.mean_interval, values, n)
    ours = statistics.mean(values)
    found = _in_interval(printed, ours, interval, number, zero, converged)
    low, high = found.interval or (ours, ours)
    near = low - (high - low) / 2 <= parse_printed(printed)[0] <= high + (high - low) / 2
    no_tails = n * len(values) < 2 / ALPHA - 1  # so few runs seldom reach the interval's true ends
    unsure = TOO_FEW if len(values) < ENOUGH_RUNS or (near and no_tails) else ""
    shown = found.shown + missing_runs_note(values)
    return replace(found, shown=shown, unsure=unsure, few_runs=_has_few_runs(values, n))


def best(
    printed: str, sample: ArrayLike, n: int, zero: float = 0.0, *, converged: float = 0.0
) -> Evidence:
    """Like `mean`, for the lowest of `n` runs of a quantity that is never negative."""

    def interval(alpha: float) -> tuple[float, float]:
        low, high = statistics.best_interval(sample, n, alpha)
        return max(low, 0.0), high

    ours = statistics.failures_last(sample).min()
    found = _in_interval(printed, ours, interval, number, zero, converged)
    found = replace(found, few_runs=_has_few_runs(sample, n))
    if ours == np.inf:
        return replace(found, holds=False, otherwise=NO_VALUE)
    value, slack = parse_printed(printed)
    below_ours = ours > max(value + (slack if value else zero), converged)
    if below_ours and interval(ALPHA)[0] == 0:
        return replace(found, spoiled="too few runs to say how low a best value can be")
    return found


def count(printed: str, ours: float, tolerance: float = TOLERANCE) -> Evidence:
    """Check a count of evaluations to a relative `tolerance`, since ways of counting differ."""
    found = _in_interval(printed, ours, lambda _: (ours / (1 + tolerance), ours / (1 - tolerance)))
    return replace(found, shown=f"{_whole(ours)} (we allow {percent(tolerance)})")


def cost(printed: str, ours: float) -> Evidence:
    """Check that we spend fewer than 1.5 times the `printed` number of evaluations."""
    value = parse_printed(printed)[0]
    return Evidence(
        "exact",
        value,
        float(ours),
        _whole(ours),
        holds=bool(ours < MOST_COST * value),
        otherwise="ours is at least half as much again",
        borderline=bool(abs(ours / (MOST_COST * value) - 1) < TOLERANCE),
        printed=printed,
    )


def _whole(count: float) -> str:
    return number(round(count) if np.isfinite(count) else count)


def together(parts: Mapping[str, Evidence]) -> Evidence:
    """Combine checks of printed numbers, such as a table's row, that must all match."""
    missed = {name: part for name, part in parts.items() if not part.holds}
    numbers = (
        f"{name} {part.shown.partition(' (')[0]} against the paper's {as_printed(part.printed)}"
        for name, part in (missed or parts).items()
    )
    shown = ("misses: " if missed else "matches: ") + "; ".join(numbers)
    near = [part.borderline for part in (missed or parts).values()]
    doubts = [part.unsure for part in missed.values()]
    return replace(
        observed(not missed, shown),
        borderline=all(near) if missed else any(near),
        unsure=doubts[0] if missed and all(doubts) else "",
        parts=parts,
        few_runs=any(part.few_runs for part in parts.values()),
    )
