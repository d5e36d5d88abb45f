"""The numbers of a comparison: errors, who beats whom, and who favours the centre."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations
from statistics import geometric_mean
from typing import NamedTuple, TypedDict

import numpy as np
import scipy
from numpy import ndarray
from numpy.typing import ArrayLike

from .. import _ranks
from .._common import checks
from .._ranks import ALPHA, Outcome, Pair
from ..engine.box import Box
from .entrants import Run, checkpoints
from .problems import CENTRED, MOVED, Benchmark

MUCH = 10  # "much better centred": moving the minimum multiplies the error by at least this


class Case(NamedTuple):
    entrant: str
    problem: str
    place: str


class Row(TypedDict):
    """One run, as `Comparison.rows` gives it."""

    entrant: str
    problem: str
    place: str
    run: int
    value: float
    nfev: int
    outside: int
    overspent: bool
    raised: str


class Scores:
    """The runs of a comparison, and the tests on them. `Comparison` lists the attributes."""

    def __init__(
        self,
        runs: Mapping[Case, Sequence[Run]],
        problems: Mapping[str, Benchmark],
        maxfun: int,
        size: int,
        tolerance: float,
    ) -> None:
        self._runs = runs
        self.minima = {name: problem.minimum for name, problem in problems.items()}
        self.dims = {name: Box(problem.bounds).dims for name, problem in problems.items()}
        self.size = size  # the runs that each entrant was to make on each problem
        self.maxfun = maxfun
        self.tolerance = tolerance
        self.entrants = list(dict.fromkeys(case.entrant for case in runs))
        self.problems = list(problems)
        self.rows = [
            Row(
                entrant=case.entrant,
                problem=case.problem,
                place=case.place,
                run=k,
                value=run.value,
                nfev=run.nfev,
                outside=run.outside,
                overspent=run.overspent,
                raised=run.raised,
            )
            for case, found in runs.items()
            for k, run in enumerate(found)
        ]
        failures: dict[str, dict[str, str]] = {problem: {} for problem in self.problems}
        for row in self.rows:
            if row["raised"]:
                failures[row["problem"]].setdefault(row["entrant"], row["raised"])
        self.raised: dict[str, str] = {}
        self.faulty: dict[str, str] = {}
        for problem, messages in failures.items():
            if len(messages) == len(self.entrants):
                self.faulty[problem] = messages[self.entrants[-1]]
            else:
                self.raised = messages | self.raised
        self._unfinished = [case for case, found in runs.items() if len(found) < size]
        self.interrupted = {case.problem for case in self._unfinished}
        working = [problem for problem in self.problems if problem not in self.faulty]
        # The problems that the tests use: after Ctrl-C, those that were finished, if any were.
        self.sound = [problem for problem in working if problem not in self.interrupted] or working

    @property
    def quantity(self) -> str:
        """What `errors` gives: an "error" if the minimum is known, and otherwise a "value"."""
        kinds = {"value" if minimum is None else "error" for minimum in self.minima.values()}
        return " or ".join(sorted(kinds))

    def places(self, problem: str) -> list[str]:
        """Where the problem's minimum lay. Entrants are compared on the last of these."""
        checks.choice("problem", problem, self.problems)
        return list(dict.fromkeys(case.place for case in self._runs if case.problem == problem))

    def runs(self, entrant: str, problem: str) -> list[Run]:
        """Its runs on the problem, centred and moved."""
        cases = (Case(entrant, problem, place) for place in self.places(problem))
        return [run for case in cases for run in self._runs[case]]

    def curves(self, entrant: str, problem: str, place: str = "") -> tuple[ndarray, ndarray]:
        """Numbers of evaluations, and each run's error after them. See `errors`."""
        checks.choice("entrant", entrant, self.entrants)
        place = place or self.places(problem)[-1]
        checks.choice("place", place, self.places(problem))
        spent = checkpoints(self.maxfun)
        minimum = self.minima[problem]
        found = self._runs[Case(entrant, problem, place)]
        values = np.array([run.curve for run in found]).reshape(-1, len(spent))
        return spent, values if minimum is None else np.maximum(values - minimum, self.tolerance)

    def errors(self, entrant: str, problem: str, place: str = "") -> ndarray:
        """Each run's final distance above the minimum, or its value if the minimum is not known.

        `place` is by default "moved", where the problem has that. A run that raised gives NaN.
        """
        return self.curves(entrant, problem, place)[1][:, -1]

    def comparable(self, problem: str, errors: ArrayLike) -> ndarray:
        """Errors or values, shifted and rounded so that those which count as tied are equal."""
        if self.minima[problem] is None:
            lowest, tolerance = self._lowest[problem]
            errors = np.maximum(np.subtract(errors, lowest), tolerance)
        return _ranks.to_six_digits(errors)

    @cached_property
    def _lowest(self) -> dict[str, tuple[float, float]]:
        """Each problem's lowest value, and the tolerance that suits the scale of its values."""
        found = {}
        for problem in self.problems:
            seen = np.ravel(
                [run.curve for name in self.entrants for run in self.runs(name, problem)]
            )
            seen = seen[np.isfinite(seen)] if np.isfinite(seen).any() else np.zeros(1)
            rounding = 1e-14 * abs(seen.min())
            found[problem] = seen.min(), max(self.tolerance * min(1, np.ptp(seen)), rounding)
        return found

    def outcome(self, entrant: str, rival: str, problem: str = "") -> Outcome:
        """How one entrant does against another with the minimum moved: overall, or on one problem.

        The overall tests of all pairs of entrants are corrected together by Holm's method, and so
        are their tests on single problems.
        """
        self._require_tested(entrant, rival)
        if entrant == rival:
            raise ValueError(f"{entrant} cannot be its own rival")
        if problem:
            checks.choice("sound problem", problem, self.sound)
        return self._outcomes[entrant, rival, problem]

    def _require_tested(self, *names: str) -> None:
        for name in names:
            checks.choice("entrant", name, self.entrants)
            if name not in self.tested:
                cause = self.raised.get(name) or "; ".join(self.faulty.values()) or "Ctrl-C"
                raise ValueError(f"{name} did not finish its runs, so it was not tested: {cause}")

    @cached_property
    def tested(self) -> list[str]:
        """The entrants that made all their runs, and never raised."""
        if not self.sound:
            return []
        unfinished = {case.entrant for case in self._unfinished if case.problem in self.sound}
        return [name for name in self.entrants if name not in unfinished | self.raised.keys()]

    @cached_property
    def _outcomes(self) -> dict[tuple[str, str, str], Outcome]:
        pairs = list(combinations(self.tested, 2))
        overall = [(a, b, "") for a, b in pairs]
        single = [(a, b, problem) for a, b in pairs for problem in self.sound]

        errors = {
            (name, problem): self.comparable(problem, self.errors(name, problem))
            for name in self.tested
            for problem in self.sound
        }

        def contest(a: str, b: str, problem: str) -> list[Pair]:
            problems = [problem] if problem else self.sound
            return [(errors[a, each], errors[b, each]) for each in problems]

        found = {}
        for family in overall, single:
            outcomes = _ranks.outcomes([contest(*each) for each in family])
            for (a, b, problem), both in zip(family, outcomes, strict=True):
                found[a, b, problem], found[b, a, problem] = both
        return found

    def _logs(self, entrant: str) -> dict[str, tuple[ndarray, ndarray]]:
        """The logarithms of its errors, centred and moved, on each problem that has both."""
        found = {}
        for problem in self.sound:
            if MOVED in self.places(problem):
                errors = [self.errors(entrant, problem, place) for place in (CENTRED, MOVED)]
                centred, moved = np.log(np.minimum(errors, 1e100))
                found[problem] = centred, moved
        return found

    def growth(self, entrant: str) -> dict[str, float]:
        """For each problem, how many times larger the error is with the minimum moved.

        It is a ratio of geometric means, since a pull to the centre may show in only some runs.
        """
        return {
            problem: float(np.exp(moved.mean() - centred.mean()))
            for problem, (centred, moved) in self._logs(entrant).items()
        }

    @cached_property
    def centre_ratios(self) -> dict[str, float]:
        ratios = {name: list(self.growth(name).values()) for name in self.tested}
        return {name: geometric_mean(each) for name, each in ratios.items() if each}

    @cached_property
    def suspects(self) -> list[str]:
        """The entrants whose error is much larger on some moved problem, perhaps by luck."""
        return [name for name in self.centre_ratios if max(self.growth(name).values()) >= MUCH]

    @property
    def favours_centre(self) -> list[str]:
        if not self.centre_ratios:
            checks.warn("favours_centre is empty because no problem was run with its minimum moved")
        found = []
        for name in self.suspects:
            pairs = list(self._logs(name).values())
            overall = _ranks.p_lower(*_ranks.pooled_ranks(pairs))
            single = len(pairs) * min(_p_lower_mean(*pair) for pair in pairs)
            # Several tests get a chance to accuse it, so they share the 1%: half for the test over
            # all problems, and half divided among the tests on single ones.
            if 2 * min(overall, single) < ALPHA:
                found.append(name)
        return found


def _p_lower_mean(a: ndarray, b: ndarray) -> float:
    """A one-sided t-test, on the degrees of freedom of one sample alone."""
    if len(a) < 2:
        return 1.0
    error = np.sqrt((a.var(ddof=1) + b.var(ddof=1)) / len(a))
    return float(scipy.stats.t.cdf((a.mean() - b.mean()) / max(error, 1e-9), len(a) - 1))
