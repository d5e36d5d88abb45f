"""Targets: the printed numbers and comparisons that an experiment should reproduce.

A target's `evidence` decides a verdict. Its `miss` is a cheap distance from the paper's result,
roughly in standard errors, by which a survey ranks readings.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
from numpy import ndarray
from scipy.stats import norm

from ... import _ranks
from .. import claims, comparisons, evidence, statistics
from ..claims import Evidence

Measures = Mapping[str, Any]  # what an arm returns: arrays with an entry for each run, and counts

LIMIT = 2.58  # the largest miss that still counts as a match
LEAD = 1.645  # standard errors by which a surveyed comparison must be ahead: one time in 20 by luck
FAR = 1e3  # the miss of a number that we cannot compute


class Trial(Protocol):
    """Gives each arm's measures under one reading, as `bench.Trial` does."""

    def __getitem__(self, arm: str) -> Measures: ...


class Target(Protocol):
    @property
    def arms(self) -> tuple[str, ...]: ...
    def miss(self, trial: Trial) -> float: ...
    def evidence(self, trial: Trial) -> Evidence: ...


class OneArm(ABC):
    """A target that needs the runs of only one arm."""

    arm: str

    @property
    def arms(self) -> tuple[str, ...]:
        return (self.arm,)

    def miss(self, trial: Trial) -> float:
        found = self.evidence(trial)
        if found.p is None:
            return 0.0 if found.holds else 3 * LIMIT
        return float(np.clip(LIMIT + (LEAD + norm.ppf(found.p)) / 2, 0, 3 * LIMIT))

    @abstractmethod
    def evidence(self, trial: Trial) -> Evidence: ...


@dataclass(frozen=True)
class Number(OneArm):
    """A number `printed` in the paper, to be matched by one `measure` of an `arm`.

    `n` is the paper's number of runs, or the name of a measure that gives it. Values below
    `converged` agree. `rivals` has the numbers printed for methods that this one should beat, by
    name. If our runs match one of those too, the match is no support.
    """

    printed: str
    arm: str
    measure: str
    n: int | str = 1
    converged: float = 0.0
    rivals: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def value(self) -> float:
        return evidence.parse_printed(self.printed)[0]

    def sample(self, trial: Trial) -> ndarray:
        return np.asarray(trial[self.arm][self.measure])

    def paper_runs(self, trial: Trial) -> int:
        return trial[self.arm][self.n] if isinstance(self.n, str) else self.n


class Rate(Number):
    """A printed success rate, in per cent: ``Rate(printed, arm, measure, n)``."""

    def miss(self, trial: Trial) -> float:
        ours = statistics.successes(self.sample(trial)).mean()
        gap = math.asin(ours**0.5) - math.asin(self.value**0.5 / 10)
        return 2 * self.paper_runs(trial) ** 0.5 * abs(gap)

    def evidence(self, trial: Trial) -> Evidence:
        return claims.rate(self.printed, self.sample(trial), self.paper_runs(trial))


class Mean(Number):
    """A printed mean of `n` runs. Our runs without a finite value are left out."""

    def miss(self, trial: Trial) -> float:
        paper, values, n = self.value, self.sample(trial), self.paper_runs(trial)
        kept = values[np.isfinite(values)]
        if len(kept) == 0:
            return FAR
        if max(kept.mean(), paper) < self.converged:
            return 0.0
        slack = evidence.parse_printed(self.printed)[1] if paper else 0.0
        error = kept.std() / (n * len(kept) / len(values)) ** 0.5
        return min(FAR, max(0, abs(kept.mean() - paper) - slack) / max(error, 1e-100))

    def evidence(self, trial: Trial) -> Evidence:
        values, n = self.sample(trial), self.paper_runs(trial)
        return claims.mean(self.printed, values, n, converged=self.converged)


class Best(Number):
    """A printed lowest value of `n` runs. A survey compares only its order of magnitude."""

    def miss(self, trial: Trial) -> float:
        lowest = _ranks.failures_last(self.sample(trial)).min()
        ours, theirs = (max(x, self.converged, 1e-100) for x in (lowest, self.value))
        return min(FAR, abs(math.log10(ours / theirs)))

    def evidence(self, trial: Trial) -> Evidence:
        values, n = self.sample(trial), self.paper_runs(trial)
        return claims.best(self.printed, values, n, converged=self.converged)


class Count(Number):
    """A printed mean count of evaluations, which ours must match within 5%."""

    check: Callable[..., Evidence] = staticmethod(claims.count)

    def miss(self, trial: Trial) -> float:
        excess = statistics.mean(self.sample(trial)) / self.value - 1
        return np.fmin(FAR, LIMIT * abs(excess) / evidence.TOLERANCE)

    def evidence(self, trial: Trial) -> Evidence:
        counts = self.sample(trial)
        found = self.check(self.printed, statistics.mean(counts))
        return replace(found, unsure=evidence.TOO_FEW if len(counts) < evidence.ENOUGH_RUNS else "")


class Cost(Count):
    """A row's printed evaluations. If we need 1.5 times as many, none of its cells matches."""

    check = staticmethod(claims.cost)

    def miss(self, trial: Trial) -> float:
        excess = statistics.mean(self.sample(trial)) / self.value - 1
        return np.fmin(FAR, LIMIT * np.maximum(0, excess) / (evidence.MOST_COST - 1))


@dataclass(frozen=True)
class Compare:
    """A `test` from `claims`, such as `lower`, on one `measure` of two arms."""

    test: Callable[..., Evidence]
    first: str
    second: str
    measure: str = "fun"

    @property
    def arms(self) -> tuple[str, ...]:
        return self.first, self.second

    def miss(self, trial: Trial) -> float:
        return self.miss_of(*self.samples(trial))

    def samples(self, trial: Trial) -> tuple[ndarray, ndarray]:
        return trial[self.first][self.measure], trial[self.second][self.measure]

    def miss_of(self, a: ndarray, b: ndarray) -> float:
        if self.test is claims.steadier:
            a, b = comparisons.deviations(a), comparisons.deviations(b)
        if self.test in (claims.more_often, claims.as_often):
            a, b = statistics.successes(a), statistics.successes(b)
        wins, error = _ranks.win_rate(a, b)
        error = max(error, 0.5 / min(len(a), len(b)))
        if self.test is claims.similar:  # a few runs cannot prove sameness, only suggest it
            return LIMIT * abs(wins - 0.5) / comparisons.EQUIVALENT
        if self.test is claims.as_often:
            return LIMIT * max(0, b.mean() - a.mean()) / comparisons.MARGIN
        ahead = (0.5 - wins if self.test is claims.more_often else wins - 0.5) / error
        return max(0, LIMIT + (LEAD - ahead) / 2)

    def evidence(self, trial: Trial) -> Evidence:
        return self.test(*self.samples(trial), self.arms)


@dataclass(frozen=True)
class Below(OneArm):
    """An arm's mean is lower than the `printed` mean of a `rival` that the paper only quotes."""

    printed: str
    arm: str
    rival: str

    def evidence(self, trial: Trial) -> Evidence:
        return claims.below(self.printed, trial[self.arm]["fun"], (self.arm, self.rival))


@dataclass(frozen=True)
class Pooled:
    """One comparison over several problems, on ranks within each. `names` are its two sides."""

    parts: tuple[Compare, ...]
    names: tuple[str, str]

    @property
    def arms(self) -> tuple[str, ...]:
        return tuple(arm for part in self.parts for arm in part.arms)

    def miss(self, trial: Trial) -> float:
        return self.parts[0].miss_of(*_ranks.pooled_ranks(p.samples(trial) for p in self.parts))

    def evidence(self, trial: Trial) -> Evidence:
        return claims.pooled(self.parts[0].test, [p.samples(trial) for p in self.parts], self.names)


@dataclass(frozen=True)
class Observe(OneArm):
    """A check of your own: `look` takes the arm's measures and returns evidence from `claims`."""

    arm: str
    look: Callable[[Measures], Evidence]

    def evidence(self, trial: Trial) -> Evidence:
        return self.look(trial[self.arm])


@dataclass(frozen=True)
class All:
    """Named targets that must hold under one reading: all numbers, or all comparisons."""

    parts: Mapping[str, Target]

    @property
    def arms(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(arm for part in self.parts.values() for arm in part.arms))

    def miss(self, trial: Trial) -> float:
        return max(part.miss(trial) for part in self.parts.values())

    def evidence(self, trial: Trial) -> Evidence:
        found = {name: part.evidence(trial) for name, part in self.parts.items()}
        tests = any(each.p is not None for each in found.values())
        return claims.each(found) if tests else claims.together(found)


def numbers_in(target: Target | None, name: str = "") -> Iterator[tuple[str, Number]]:
    """The printed numbers within a target, each with its name in its row."""
    if isinstance(target, Number):
        yield name, target
    elif isinstance(target, All):
        for key, part in target.parts.items():
            yield from numbers_in(part, f"{name} {key}".strip())
