"""Comparing two sets of runs by rank. Lower is better, and a run without a value (NaN) is last."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import scipy  # scipy.stats is slow to import, and loads itself on first use
from numpy import ndarray
from numpy.typing import ArrayLike

ALPHA = 0.01  # the level of every test
WIDTH = 2.576  # standard errors on each side of a 99% interval
WORTHWHILE = 0.05  # the least gain worth having: five points of a rate of wins or of successes

BETTER, WORSE, TIED = "better", "worse", "tied"
NO_GAIN = "no worthwhile gain"
NO_BETTER = "no better, and may be worse"
TOO_FEW = "too few runs to tell"

Pair = tuple[ArrayLike, ArrayLike]


class _Unpacked(NamedTuple):
    word: str
    wins: float
    low: float
    high: float


class Outcome(_Unpacked):
    """How one method does against another. It unpacks as ``word, wins, low, high``.

    Attributes
    ----------
    word
        "better" or "worse" if `pvalue_holm` is below 1%, and "tied" if all the runs of both tie on
        each problem. Otherwise "too few runs to tell", unless the interval rules out ending
        lower in 55% of head-to-head runs. It is then "no worthwhile gain", or "no better, and may
        be worse" if the interval reaches below 45%.
    wins, low, high
        The share of head-to-head runs in which it ends lower, and its uncorrected 99% interval.
        Each of its runs is set against each of the other's on the same problem. Ties count half.
    pvalue, pvalue_holm
        Of the two-sided Wilcoxon rank-sum (Mann–Whitney) test, before and after Holm's correction
        for the other tests. Over several problems, runs are first ranked within each problem.
        These two are attributes only, and not items of the tuple.
    """

    pvalue: float = np.nan
    pvalue_holm: float = np.nan

    def __repr__(self) -> str:
        p_values = f"pvalue={self.pvalue:.3g}, pvalue_holm={self.pvalue_holm:.3g}"
        return f"{super().__repr__().removesuffix(')')}, {p_values})"


def failures_last(values: ArrayLike) -> ndarray:
    values = np.asarray(values, dtype=float)
    return np.where(np.isnan(values), np.inf, values)


def to_six_digits(values: ArrayLike) -> ndarray:
    """Values to about six digits, so that runs which end in the same minimum count as tied."""
    mantissa, exponent = np.frexp(failures_last(values))
    return np.ldexp(np.rint(mantissa * 2**20) / 2**20, exponent)


def pooled_ranks(pairs: Iterable[Pair]) -> tuple[ndarray, ndarray]:
    """Two samples of ranks between 0 and 1, each taken within its own pair."""
    first, second = [], []
    for a, b in pairs:
        ranks = scipy.stats.rankdata(to_six_digits(np.r_[a, b])) / (np.size(a) + np.size(b) + 1)
        first.append(ranks[: np.size(a)])
        second.append(ranks[np.size(a) :])
    return np.concatenate(first), np.concatenate(second)


def win_rate(a: ArrayLike, b: ArrayLike) -> tuple[float, float]:
    """The chance that a run of `a` is lower than a run of `b` (ties halved), and its error."""
    a, b = to_six_digits(a), to_six_digits(b)

    def share_above(values: ndarray, others: ndarray) -> ndarray:
        ordered = np.sort(others)
        below = ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")
        return 1 - below / (2 * len(others))

    wins = share_above(a, b)
    losses = share_above(b, a)
    return float(wins.mean()), float(np.sqrt(wins.var() / len(a) + losses.var() / len(b)))


def win_interval(pairs: Sequence[Pair]) -> tuple[float, float, float]:
    """The share of head-to-head runs won, averaged over problems, and its 99% interval."""
    rates, errors = np.transpose([win_rate(a, b) for a, b in pairs])
    runs = sum(min(np.size(a), np.size(b)) for a, b in pairs)
    error = max(np.linalg.norm(errors) / len(pairs), 1 / runs)  # a few equal runs prove nothing
    wins = float(rates.mean())
    return wins, max(0.0, float(wins - WIDTH * error)), min(1.0, float(wins + WIDTH * error))


def all_tied(a: ArrayLike, b: ArrayLike) -> bool:
    return len(np.unique(to_six_digits(np.r_[a, b]))) == 1


def p_lower(a: ArrayLike, b: ArrayLike) -> float:
    """One-sided Mann–Whitney test that `a` tends to be lower."""
    if all_tied(a, b):
        return 1.0
    return float(
        scipy.stats.mannwhitneyu(to_six_digits(a), to_six_digits(b), alternative="less").pvalue
    )


def holm(p_values: ArrayLike) -> ndarray:
    """Holm's adjusted p-values."""
    p = np.asarray(p_values, dtype=float)
    order = p.argsort()
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return adjusted.clip(max=1)


def outcomes(contests: Sequence[Sequence[Pair]]) -> list[tuple[Outcome, Outcome]]:
    """Each contest as its first side sees it, and as its second does.

    A contest is a pair of samples on each of some problems. The tests are two-sided, and are
    corrected together.
    """
    ranks = map(pooled_ranks, contests)
    p_values = [min(1.0, 2 * p_lower(a, b), 2 * p_lower(b, a)) for a, b in ranks]
    found = []
    for pairs, p, corrected in zip(contests, p_values, holm(p_values).tolist(), strict=True):
        wins, low, high = win_interval(pairs)
        tied = all(all_tied(a, b) for a, b in pairs)
        sides = []
        for share in (wins, low, high), (1 - wins, 1 - high, 1 - low):
            outcome = Outcome(TIED if tied else _word(corrected, *share), *share)
            outcome.pvalue, outcome.pvalue_holm = p, corrected
            sides.append(outcome)
        found.append((sides[0], sides[1]))
    return found


def _word(p: float, wins: float, low: float, high: float) -> str:
    if p < ALPHA:
        return BETTER if wins > 0.5 else WORSE
    if high - 0.5 < WORTHWHILE and low <= 0.5:  # no worthwhile gain, and no sign of a small one
        return NO_GAIN if low > 0.5 - WORTHWHILE else NO_BETTER
    return TOO_FEW
