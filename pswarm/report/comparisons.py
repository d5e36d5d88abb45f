"""Evidence on a claim that one method does better than another."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy import stats

from .. import _ranks
from .._ranks import ALPHA, WIDTH, WORTHWHILE, Pair
from . import evidence, statistics
from .evidence import NO_VALUE, TOO_FEW, Evidence
from .statistics import successes
from .text import as_printed, number, percent

Names = tuple[str, str]
SIDES = ("the first", "the second")
EQUIVALENT = 0.14  # "about the same": one side wins 36% to 64% of head-to-head runs
MARGIN = 0.1  # "as often": at most this much less often
MOST_MISSING = 0.05  # of the runs: with more left out, a low mean may be their doing


def _test(
    p: float, effect: float, interval: tuple[float, float], shown: str, otherwise: str
) -> Evidence:
    """A test's evidence. `otherwise` is what a failure shows, or empty if it needs more runs."""
    return Evidence(
        "test",
        True,
        shown,
        shown,
        p=p,
        effect=effect,
        interval=interval,
        otherwise=otherwise or "no clear difference",
        unsure="" if otherwise else TOO_FEW,
    )


def _why_no_gain(low: float, high: float) -> str:
    """How the interval rules out a worthwhile gain, or "" if it does not."""
    if high < 0:
        return "the reverse holds"
    return "no worthwhile gain" if high < WORTHWHILE else ""


def _reworded(found: Evidence, shown: str) -> Evidence:
    return replace(found, ours=shown, shown=shown)


def _share(share: float, low: float, high: float, of: str) -> str:
    return f"{percent(share)} of {of} ({percent(low)} to {percent(high)})"


def _medians(a: ArrayLike, b: ArrayLike, names: Names) -> str:
    first, second = (number(float(np.median(_ranks.failures_last(x)))) for x in (a, b))
    return f"medians {first} for {names[0]} and {second} for {names[1]}"


def _too_few_runs(pairs: list[Pair]) -> bool:
    return min(np.size(side) for pair in pairs for side in pair) < evidence.FEWEST_RUNS


def _lower(pairs: list[Pair], lead: str) -> Evidence:
    wins, low, high = _ranks.win_interval(pairs)
    p = _ranks.p_lower(*_ranks.pooled_ranks(pairs))
    shown = f"{lead} in {_share(wins, low, high, 'head-to-head runs')}"
    otherwise = "" if _too_few_runs(pairs) else _why_no_gain(low - 0.5, high - 0.5)
    return _test(p, wins, (low, high), shown, otherwise)


def _similar(pairs: list[Pair], lead: str) -> Evidence:
    wins, low, high = _ranks.win_interval(pairs)
    a, b = _ranks.pooled_ranks(pairs)
    rate, error = _ranks.win_rate(a, b)
    error = max(error, 1 / min(len(a), len(b)))  # a few tied runs prove nothing
    p = float(stats.norm.sf((EQUIVALENT - abs(rate - 0.5)) / error))  # two one-sided tests
    shown = f"{lead} in {_share(wins, low, high, 'head-to-head runs')}; tested for sameness"
    differ = not _too_few_runs(pairs) and (low > 0.5 + EQUIVALENT or high < 0.5 - EQUIVALENT)
    found = _test(p, wins, (low, high), shown, "they differ" if differ else "")
    return found if differ else replace(found, otherwise="too close to call")


def lower(a: ArrayLike, b: ArrayLike, names: Names = SIDES) -> Evidence:
    """Test that runs of `a` end lower than runs of `b` (Mann–Whitney). `names` labels the two."""
    return _lower([(a, b)], f"{_medians(a, b, names)}; {names[0]} ends lower")


def similar(a: ArrayLike, b: ArrayLike, names: Names = SIDES) -> Evidence:
    """Test for equivalence: that `a` ends lower than `b` in 36% to 64% of head-to-head runs."""
    return _similar([(a, b)], f"{_medians(a, b, names)}; {names[0]} ends lower")


def pooled(test: Callable[..., Evidence], pairs: list[Pair], names: Names = SIDES) -> Evidence:
    """Apply `lower` or `similar` to several problems at once, on ranks within each problem."""
    lead = f"over {len(pairs)} problems, {names[0]} ends lower than {names[1]}"
    if test is lower:
        return _lower(pairs, lead)
    if test is similar:
        return _similar(pairs, lead)
    return test(*_ranks.pooled_ranks(pairs))


def below(printed: str, sample: ArrayLike, names: Names = SIDES) -> Evidence:
    """Test that our mean is below a `printed` one that the paper quotes (one-sided t-test)."""
    values, quoted = statistics.finite_or_nan(sample), evidence.parse_printed(printed)[0]
    ours = values[~np.isnan(values)]
    few = len(values) < evidence.ENOUGH_RUNS
    if len(ours) < 2:
        return _test(1.0, np.nan, (np.nan, np.nan), NO_VALUE, "" if few else NO_VALUE)
    shown = f"means {number(ours.mean())} for {names[0]} and {as_printed(printed)} for {names[1]}"
    shown += evidence.missing_runs_note(values)
    gap = ours.mean() - quoted
    ours_less_quoted = stats.t(len(ours) - 1, gap, max(stats.sem(ours), 1e-100))
    low, high = ours_less_quoted.interval(1 - ALPHA)
    scale = max(abs(quoted), 1e-100)  # the gain is a share of the quoted mean
    otherwise = _why_no_gain(-high / scale, -low / scale)
    found = _test(float(ours_less_quoted.sf(0)), gap, (low, high), shown, otherwise)
    if found.passes and np.isnan(values).mean() > MOST_MISSING:
        return evidence.discounted(
            found, "the mean leaves out too many runs that have no value", few
        )
    return found


def deviations(values: ArrayLike) -> ndarray:
    with np.errstate(invalid="ignore"):  # the median itself may be infinite
        return np.abs(values - np.median(_ranks.failures_last(values)))


def steadier(a: ArrayLike, b: ArrayLike, names: Names = SIDES) -> Evidence:
    """Test that runs of `a` lie closer to their median than runs of `b` do to theirs."""
    found = lower(deviations(a), deviations(b), names)
    return _reworded(found, found.shown.replace("medians", "median deviations"))


def _rates(a: ndarray, b: ndarray, names: Names) -> tuple[float, tuple[float, float], str]:
    """The difference of two success rates, its interval, and both in words."""
    gain, error = statistics.rate_gain(a, b)
    low, high = max(-1, gain - WIDTH * error), min(1, gain + WIDTH * error)
    lead = f"{number(round(100 * low))} to {number(round(100 * high))} points"
    shown = f"{percent(a.mean())} for {names[0]}, {percent(b.mean())} for {names[1]}"
    return a.mean() - b.mean(), (low, high), f"{shown} (a lead of {lead})"


def more_often(a: ArrayLike, b: ArrayLike, names: Names = SIDES) -> Evidence:
    """Test that `a` succeeds more often than `b` (Fisher's exact test)."""
    a, b = successes(a), successes(b)
    gain, interval, shown = _rates(a, b, names)
    table = [[hits.sum(), (~hits).sum()] for hits in (a, b)]
    p = float(stats.fisher_exact(table, alternative="greater").pvalue)
    return _test(p, gain, interval, shown, _why_no_gain(*interval))


def as_often(a: ArrayLike, b: ArrayLike, names: Names = SIDES) -> Evidence:
    """Test that the success rate of `a` is at most ten percentage points below that of `b`."""
    a, b = successes(a), successes(b)
    gain, interval, shown = _rates(a, b, names)
    p = float(stats.norm(*statistics.rate_gain(a, b)).cdf(-MARGIN))
    return _test(p, gain, interval, shown, "it is less often" if interval[1] < -MARGIN else "")


def mostly(hits: ArrayLike, what: str) -> Evidence:
    """Test that over half of the runs are `hits`. `what` describes a hit, as a clause."""
    hits = successes(hits)
    count, runs = int(hits.sum()), len(hits)
    low, high = stats.binomtest(count, runs).proportion_ci(1 - ALPHA)
    p = stats.binomtest(count, runs, alternative="greater").pvalue
    shown = f"{what} in {_share(count / runs, low, high, 'runs')}"
    otherwise = "it is not most of them" if high < 0.5 + WORTHWHILE else ""
    return _test(float(p), count / runs, (float(low), float(high)), shown, otherwise)


def each(parts: Mapping[str, Evidence]) -> Evidence:
    """Combine tests that must all pass. The weakest decides, and is the one shown."""

    def weakness(name: str) -> tuple[bool, float]:
        part = parts[name]
        p = float(not part.holds) if part.p is None else part.p
        return not part.counts and not part.reason, p

    name = max(parts, key=weakness)
    spoiled = next((part.spoiled for part in parts.values() if part.spoiled), "")
    found = replace(parts[name], spoiled=spoiled, parts=parts)
    return _reworded(found, f"weakest of {len(parts)} cases, {name}: {found.shown}")
