"""Intervals and tests behind the verdicts. Every interval is two-sided at 99%."""

import warnings
from collections.abc import Iterable

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy import stats

ALPHA = 0.01
RESAMPLES = 4000
EQUIVALENT = 0.14  # "about the same": one side wins between 36% and 64% of pairings


def rate_interval(hits: ArrayLike, n: int, alpha: float = ALPHA) -> tuple[float, float]:
    """Where the success rate of n new runs would fall, allowing for the error in our own rate."""
    k, m = np.count_nonzero(hits), np.size(hits)
    low, high = stats.betabinom.ppf([alpha / 2, 1 - alpha / 2], n, k + 0.5, m - k + 0.5)
    return low / n, high / n


def mean_interval(sample: ArrayLike, n: int, alpha: float = ALPHA) -> tuple[float, float]:
    """Where the mean of n new runs would fall. NaN marks a run that the mean leaves out.

    We resample twice: first a sample like ours, and from that the n runs.
    """
    values, generator = np.asarray(sample, dtype=float), np.random.default_rng(0)
    # Drawing from a resample is drawing places in it; equal places must hold equal values.
    places = np.sort(generator.integers(len(values), size=(RESAMPLES, n)), axis=1)
    first = np.maximum.accumulate((np.diff(places, prepend=-1) > 0) * np.arange(n), axis=1)
    picks = np.take_along_axis(generator.integers(len(values), size=places.shape), first, axis=1)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # no run counted
        low, high = np.nanquantile(np.nanmean(values[picks], axis=1), [alpha / 2, 1 - alpha / 2])
    return float(low), float(high)


def best_interval(sample: ArrayLike, n: int, alpha: float = ALPHA) -> tuple[float, float]:
    """Where the lowest of n new runs would fall, for any distribution.

    Resampling cannot go below our own best, but new runs can. So this counts orderings instead, and
    an end is infinite when we have too few runs to bound it.
    """
    values = np.sort(sample)
    m = len(values)
    above = np.cumprod((m - np.arange(m)) / (m + n - np.arange(m)))  # P(new best > values[k])
    low, high = values[above >= 1 - alpha / 2], values[above <= alpha / 2]
    return float(low[-1] if len(low) else -np.inf), float(high[0] if len(high) else np.inf)


def _coarse(values: ArrayLike) -> ndarray:
    """Values to about six digits, so that runs which end in the same minimum count as tied."""
    mantissa, exponent = np.frexp(np.asarray(values, dtype=float))
    return np.ldexp(np.rint(mantissa * 2**20) / 2**20, exponent)


def pooled_ranks(pairs: Iterable[tuple[ArrayLike, ArrayLike]]) -> tuple[ndarray, ndarray]:
    """Two samples of ranks between 0 and 1, each taken within its own pair."""
    first, second = [], []
    for a, b in pairs:
        ranks = stats.rankdata(_coarse(np.r_[a, b])) / (np.size(a) + np.size(b) + 1)
        first.append(ranks[: np.size(a)])
        second.append(ranks[np.size(a) :])
    return np.concatenate(first), np.concatenate(second)


def win_rate(a: ArrayLike, b: ArrayLike) -> tuple[float, float]:
    """The chance that a run of `a` is lower than a run of `b` (ties halved), and its error."""
    a, b = _coarse(a), _coarse(b)

    def share_above(values: ndarray, others: ndarray) -> ndarray:
        ordered = np.sort(others)
        below = ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")
        return 1 - below / (2 * len(others))

    wins, losses = share_above(a, b), share_above(b, a)
    return float(wins.mean()), float(np.sqrt(wins.var() / len(a) + losses.var() / len(b)))


def p_lower(a: ArrayLike, b: ArrayLike) -> float:
    """One-sided Mann–Whitney test that `a` tends to be lower."""
    a, b = _coarse(a), _coarse(b)
    if len(np.unique(np.r_[a, b])) == 1:
        return 1.0
    return float(stats.mannwhitneyu(a, b, alternative="less").pvalue)


def p_more_often(a: ArrayLike, b: ArrayLike) -> float:
    """One-sided Fisher exact test that `a` succeeds more often."""
    table = [[np.count_nonzero(x), np.size(x) - np.count_nonzero(x)] for x in (a, b)]
    return float(stats.fisher_exact(table, alternative="greater").pvalue)


def p_as_often(a: ArrayLike, b: ArrayLike, margin: float) -> float:
    """One-sided test that the rate of `a` is above that of `b` less `margin` (Agresti–Caffo)."""
    sizes = np.array([np.size(a), np.size(b)]) + 2
    rates = np.array([np.count_nonzero(a) + 1, np.count_nonzero(b) + 1]) / sizes
    error = np.sqrt((rates * (1 - rates) / sizes).sum())
    return float(stats.norm.sf((rates[0] - rates[1] + margin) / error))


def p_equivalent(a: ArrayLike, b: ArrayLike) -> float:
    """Two one-sided tests that the win rate is within `EQUIVALENT` of one half."""
    rate, error = win_rate(a, b)
    error = max(error, 1 / min(np.size(a), np.size(b)))  # a few tied runs prove nothing
    return float(stats.norm.sf((EQUIVALENT - abs(rate - 0.5)) / error))


def outcomes(pairs: Iterable[tuple[ArrayLike, ArrayLike]]) -> list[int]:
    """For each pair, 1 if the first is clearly lower, −1 if clearly higher, and otherwise 0."""
    p = np.array([(p_lower(a, b), p_lower(b, a)) for a, b in pairs])
    clear = holm(2 * p.min(axis=1)) < ALPHA
    return (clear * np.sign(p[:, 1] - p[:, 0])).astype(int).tolist()


def holm(p_values: ArrayLike) -> ndarray:
    """Holm's adjusted p-values."""
    p = np.asarray(p_values, dtype=float)
    order, adjusted = p.argsort(), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return adjusted.clip(max=1)
