"""Running one entrant on one problem, and counting only what lies within the bounds and budget."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from .._common.argument_types import Func
from .._common.interrupts import propagate_interrupts
from .._driver.arguments import resolve
from .._minimize import minimize
from .._repeat import repeat
from ..engine.box import Box
from ..methods import Method, RandomSearch
from .counting import EvaluationCounter, OverBudget
from .problems import Benchmark, unused_name

RANDOM = "random"
POINTS = 100  # on a convergence curve

Counted = Callable[[ArrayLike], float]  # the objective as an entrant gets it
Search = Callable[[Counted, ndarray, int, np.random.Generator], object]
Entrant = Method | Search
EntrantLike = str | type[Method] | Entrant
EntrantsLike = EntrantLike | Sequence[EntrantLike] | Mapping[str, EntrantLike]


def _entrant(name: str, given: EntrantLike) -> Entrant:
    if isinstance(given, str | Method):
        return resolve(given, {})
    if isinstance(given, type) and issubclass(given, Method):
        return resolve(given(), {})
    wanted = "a name in pswarm.METHODS, a Method, or a function (func, bounds, maxfun, rng)"
    try:
        inspect.signature(given).bind("func", "bounds", "maxfun", "rng")
    except TypeError as error:
        raise TypeError(f"the entrant {name!r} must be {wanted}: {error}") from None
    except ValueError:  # some built-in functions have no signature
        pass
    return given


def entrants_by_name(given: EntrantsLike) -> dict[str, Entrant]:
    """The reader's entrants, and random search after them unless it is among them."""
    if isinstance(given, Mapping):
        named = {str(name): each for name, each in given.items()}
    else:
        named = {}
        listed = given if isinstance(given, list | tuple) else [given]
        for each in cast(Sequence[EntrantLike], listed):
            named[unused_name(each, named)] = each
    if not named:
        raise ValueError("entrants is empty")
    found = {name: _entrant(name, each) for name, each in named.items()}
    if RandomSearch() not in found.values():
        found[unused_name(RANDOM, found)] = RandomSearch()
    return found


def checkpoints(maxfun: int) -> ndarray:
    """The numbers of evaluations at which curves are kept. The last is `maxfun`."""
    return np.unique(np.ceil(np.linspace(0, maxfun, POINTS + 1)[1:]).astype(int))


@dataclass(frozen=True)
class Run:
    """One run. `curve` is the best value at each checkpoint, or inf before there is one."""

    curve: ndarray = field(repr=False)
    nfev: int = 0
    outside: int = 0  # evaluations beyond the bounds
    overspent: bool = False
    raised: str = ""
    met_infeasible: bool = False
    read_constraints: bool = True
    narrow_miss: bool = False  # whether a far better point only just broke a constraint

    @property
    def value(self) -> float:
        return float(self.curve[-1])


@dataclass(frozen=True)
class Job:
    """Some runs of one entrant on one function."""

    entrant: Entrant
    problem: Benchmark
    func: Func
    maxfun: int
    particles: int | None
    seed: list[int]
    runs: range

    @propagate_interrupts()
    def __call__(self) -> list[Run]:
        if not isinstance(self.entrant, Method):
            return [self._run_with_counter(self.entrant, k) for k in self.runs]
        try:
            if runs := self._run_on_engine(self.entrant):
                return runs
            return [self._run_with_counter(self._method_as_search, k) for k in self.runs]
        except Exception as error:
            return [self.failed(error) for _ in self.runs]

    def failed(self, error: BaseException, nfev: int = 0) -> Run:
        nothing = np.full(len(checkpoints(self.maxfun)), np.nan)
        return Run(nothing, nfev, raised=f"{type(error).__name__}: {error}".removesuffix(": "))

    def _run_on_engine(self, method: Method) -> list[Run]:
        """All the runs as one batch, or [] if the method leaves the bounds."""
        if method.boundary == "none":
            return []
        problem = self.problem
        box = Box(self.problem.bounds)
        found = repeat(
            self.func,
            Bounds(box.low, box.high),  # a form that needs no second warning
            method=method,
            runs=len(self.runs),
            rng=[*self.seed, self.runs.start],
            particles=self.particles,
            maxfun=self.maxfun,
            constraints=problem.constraints,
            vectorized=problem.vectorized,
            polish=False,
            workers=1,
            curves=True,
            every=max(1, self.maxfun // (300 * POINTS)) if method.batched else 1,
        )
        if np.any((found.x < box.low) | (found.x > box.high)):
            return []
        runs = []
        for best, spent, nfev in zip(found.curves, found.curves_nfev, found.nfev, strict=True):
            generations = spent.searchsorted(checkpoints(self.maxfun), "right")
            runs.append(Run(np.r_[np.inf, best][generations], int(nfev)))
        return runs

    def _method_as_search(
        self, func: Any, bounds: ndarray, maxfun: int, rng: np.random.Generator
    ) -> None:
        """A Method in the form of a user's search, so that every point is counted and checked."""
        assert isinstance(self.entrant, Method)
        vectorized = self.problem.vectorized
        minimize(
            (lambda points: list(map(func.objective, points.T))) if vectorized else func.objective,
            Bounds(*bounds.T),
            method=self.entrant,
            particles=self.particles,
            maxfun=maxfun,
            rng=rng,
            constraints=self.problem.constraints,
            vectorized=vectorized,
            polish=False,
        )

    def _run_with_counter(self, search: Search, run: int) -> Run:
        counter = EvaluationCounter(self.func, self.problem, self.maxfun)
        bounds = np.c_[counter.box.low, counter.box.high]
        generator = np.random.default_rng([*self.seed, run])
        stepwise = False
        try:
            steps = search(counter.function(), bounds, self.maxfun, generator)
            if inspect.isgenerator(steps):
                stepwise = True
                for _ in steps:
                    pass
        except (OverBudget, Exception, SystemExit) as error:
            if not counter.overspent:  # otherwise this is OverBudget, perhaps wrapped
                return self.failed(counter.refusal or error, len(counter.values))
        if counter.refusal:
            return self.failed(counter.refusal, len(counter.values))
        if not counter.values:
            return self.failed(RuntimeError("it never called func, or only in another process"))
        best = np.fmin.accumulate([np.inf, *counter.values[: self.maxfun]])
        return Run(
            curve=best.take(checkpoints(self.maxfun), mode="clip"),
            nfev=len(best) - 1,
            outside=counter.outside,
            overspent=counter.overspent and not stepwise,
            narrow_miss=counter.nearly_best + 1e-4 * abs(counter.nearly_best) < best[-1],
            met_infeasible=counter.met_infeasible,
            read_constraints=counter.read_constraints or isinstance(self.entrant, Method),
        )
