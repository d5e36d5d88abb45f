"""Intervals and tests behind the verdicts. Every interval is two-sided at 99%.

Notebooks also import `pooled_ranks` and `win_rate` from here.
"""

import math
import warnings

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy import stats

from .._ranks import ALPHA, WIDTH, WORTHWHILE, failures_last, pooled_ranks, win_rate  # noqa: F401

RESAMPLES = 4000


def runs_to_decide(gain: float = WORTHWHILE, rate: float | None = None, tests: int = 20) -> int:
    """The number of runs that each side of a comparison needs for a conclusive verdict.

    With that many, a result either passes its test or rules out a `gain` in the share of
    head-to-head runs won. For a gain in a success rate, give the `rate` near which both lie.
    `tests` is the number of tests on the page, which are corrected together.
    """
    if not (0 < gain < 1 and tests >= 1 and (rate is None or 0 < rate < 1)):
        raise ValueError("gain and rate must lie between 0 and 1, and tests must be at least 1")
    variance = 1 / 12 if rate is None else rate * (1 - rate)  # of one run's rank, or its success
    errors = WIDTH + stats.norm.isf(ALPHA / tests)  # the gain must span both of these
    return math.ceil(2 * variance * (errors / gain) ** 2)


def successes(hits: ArrayLike) -> ndarray:
    """True for each run that succeeded. One without a value (NaN) did not."""
    return np.nan_to_num(np.asarray(hits, dtype=float), nan=0.0) != 0


def rate_interval(hits: ArrayLike, n: int, alpha: float = ALPHA) -> tuple[float, float]:
    """A beta-binomial prediction interval for the success rate of n new runs."""
    k, m = np.count_nonzero(hits), np.size(hits)
    low, high = stats.betabinom.ppf([alpha / 2, 1 - alpha / 2], n, k + 0.5, m - k + 0.5)
    return low / n, high / n


def finite_or_nan(sample: ArrayLike) -> ndarray:
    """The runs' values, with NaN for each that is not finite."""
    values = np.asarray(sample, dtype=float)
    return np.where(np.isfinite(values), values, np.nan)


def mean(sample: ArrayLike) -> float:
    """The mean of the runs that have a value, or NaN if none has."""
    values = finite_or_nan(sample)
    return np.nan if np.isnan(values).all() else float(np.nanmean(values))


def mean_interval(sample: ArrayLike, n: int, alpha: float = ALPHA) -> tuple[float, float]:
    """A prediction interval for the mean of n new runs. Runs with NaN are left out.

    It is a double bootstrap: we resample our runs, and draw the n runs from that resample.
    """
    values, generator = np.asarray(sample, dtype=float), np.random.default_rng(0)
    # To avoid building each resample, draw n indices into it, and one run for each distinct index.
    places = np.sort(generator.integers(len(values), size=(RESAMPLES, n)), axis=1)
    first = np.maximum.accumulate((np.diff(places, prepend=-1) > 0) * np.arange(n), axis=1)
    picks = np.take_along_axis(generator.integers(len(values), size=places.shape), first, axis=1)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # no run counted
        means = np.nanmean(values[picks], axis=1)
        low, high = np.nanquantile(means, [alpha / 2, 1 - alpha / 2], method="nearest")
    return float(low), float(high)


def best_interval(sample: ArrayLike, n: int, alpha: float = ALPHA) -> tuple[float, float]:
    """A distribution-free prediction interval for the lowest of n new runs.

    It uses order statistics, because new runs can go below our best and a bootstrap cannot. An end
    is infinite when we have too few runs to bound it.
    """
    values = np.sort(failures_last(sample))
    m = len(values)
    above = np.cumprod((m - np.arange(m)) / (m + n - np.arange(m)))  # P(new best > values[k])
    low, high = values[above >= 1 - alpha / 2], values[above <= alpha / 2]
    return float(low[-1] if len(low) else -np.inf), float(high[0] if len(high) else np.inf)


def rate_gain(a: ArrayLike, b: ArrayLike) -> tuple[float, float]:
    """The Agresti–Caffo estimate of `a`'s success rate minus `b`'s, and its standard error."""
    sizes = np.array([np.size(a), np.size(b)]) + 2
    rates = np.array([np.count_nonzero(a) + 1, np.count_nonzero(b) + 1]) / sizes
    return float(rates[0] - rates[1]), float(np.sqrt((rates * (1 - rates) / sizes).sum()))


def percent_range(hits: ArrayLike) -> list[float]:
    """A success rate in per cent, between the two ends of its exact 99% interval."""
    test = stats.binomtest(int(np.count_nonzero(hits)), np.size(hits))
    low, high = test.proportion_ci(0.99)
    return [100 * low, 100 * test.statistic, 100 * high]


def quartiles(values: ArrayLike) -> list[float]:
    """The lower quartile, the median and the upper quartile. A run without a value ranks last."""
    ranked = np.nan_to_num(np.asarray(values, float), nan=1e300, posinf=1e300, neginf=-1e300)
    found = np.quantile(ranked, [0.25, 0.5, 0.75])
    return np.where(abs(found) < 1e290, found, np.copysign(np.inf, found)).tolist()
