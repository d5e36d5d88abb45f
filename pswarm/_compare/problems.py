"""The problems of a comparison, from the forms in which a reader may give them."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeGuard

import numpy as np
from scipy.optimize import Bounds

from .._common import checks
from .._common.argument_types import BoundsLike, ConstraintsLike, Func
from .._driver.hints import check_bounds
from ..engine.box import Box
from ..engine.constraints import Constraints
from ..functions import Function, ackley, griewank, rastrigin, sphere

DEFAULT_PROBLEMS = (sphere, rastrigin, griewank, ackley)
CENTRED, MOVED, AS_GIVEN = "centred", "moved", "as given"


@dataclass(frozen=True)
class Benchmark:
    """A problem for `compare`, where a pair (func, bounds) does not say enough.

    Attributes
    ----------
    func, bounds, vectorized, constraints
        As in `minimize`. `compare` says how an entrant of your own reads the constraints.
    minimum
        The lowest value, if it is known. Results are then shown as errors: distances above it.
    moved
        The same function with its minimum moved away from the centre of the box. It needs
        `minimum`. Both are run, and the entrants are compared on this one.
    """

    func: Func
    bounds: BoundsLike
    _: KW_ONLY
    minimum: float | None = None
    moved: Func | None = None
    vectorized: bool = False
    constraints: ConstraintsLike = ()

    def __post_init__(self) -> None:
        for func in self.places.values():
            if not callable(func):
                raise TypeError(f"a problem's function must be callable, not {func!r}")
        check_bounds(self.bounds)
        Constraints(self.constraints, Box(self.bounds), self.vectorized, None)
        if self.minimum is not None:
            checks.number("minimum", self.minimum)
        elif self.moved is not None:
            raise ValueError("give the `minimum` too: errors centred and moved are taken from it")

    @property
    def places(self) -> dict[str, Func]:
        """The functions to run, by where their minimum lies. Entrants are compared on the last."""
        if self.moved is None:
            return {AS_GIVEN: self.func}
        return {CENTRED: self.func, MOVED: self.moved}


ProblemLike = Benchmark | Function | tuple[Func, BoundsLike]
ProblemsLike = ProblemLike | Sequence[ProblemLike] | Mapping[str, ProblemLike]


def _built_in(func: Function, bounds: BoundsLike) -> Benchmark:
    """A test function has a known minimum. If its box is centred on it, it is moved too."""
    check_bounds(bounds)
    box = Box(bounds)
    bounds = Bounds(box.low, box.high)

    def holds_minimum(each: Function) -> bool:
        point = each.optimum(box.dims)
        return bool(np.all((box.low <= point) & (point <= box.high)))

    if not holds_minimum(func):
        return Benchmark(func, bounds)
    reach = float(box.high[0])
    moved = func.off_centre(box.dims, reach)
    centred = not any(func.shift) and np.all(box.high == reach) and np.all(box.low == -reach)
    if centred and holds_minimum(moved):
        return Benchmark(func, bounds, minimum=0, moved=moved)
    return Benchmark(func, bounds, minimum=0)


def _is_pair(problem: object) -> TypeGuard[tuple[Func, BoundsLike]]:
    """Whether it is (func, bounds), and not a list of two problems."""
    if not isinstance(problem, tuple | list) or len(problem) != 2:
        return False
    return callable(problem[0]) and not _is_problem(problem[1])


def _is_problem(problem: object) -> bool:
    return callable(problem) or isinstance(problem, Benchmark) or _is_pair(problem)


def _benchmark(problem: object, dims: int) -> Benchmark:
    if isinstance(problem, Benchmark):
        return problem
    if isinstance(problem, Function):
        return _built_in(problem, problem.bounds(dims))
    if not _is_pair(problem):
        raise TypeError(
            "a problem must be a pair (func, bounds), a function from pswarm.functions or a "
            f"pswarm.Benchmark, not {problem!r}"
        )
    func, bounds = problem
    return _built_in(func, bounds) if isinstance(func, Function) else Benchmark(func, bounds)


def benchmarks(problems: ProblemsLike | None, dims: int) -> dict[str, Benchmark]:
    """By name. A problem that comes without a name takes its function's."""
    if problems is None:
        problems = DEFAULT_PROBLEMS
    if isinstance(problems, Mapping):
        found = {str(name): _benchmark(each, dims) for name, each in problems.items()}
    else:
        listed: Sequence[object] = [problems]
        if isinstance(problems, list | tuple) and not _is_pair(problems):
            listed = problems
        found = {}
        for problem in listed:
            each = _benchmark(problem, dims)
            found[unused_name(each.func, found)] = each
    if not found:
        raise ValueError("problems is empty")
    return found


def unused_name(thing: object, taken: Mapping[str, object]) -> str:
    """The name of a function or an object, with a number after it if that is taken."""
    if isinstance(thing, str):
        name = thing
    elif isinstance(thing, Function):
        name = thing.name
    else:
        name = getattr(thing, "__name__", type(thing).__name__).strip("<>")
    numbered = (f"{name} {k}" for k in range(2, len(taken) + 2))
    return next(each for each in (name, *numbered) if each not in taken)
