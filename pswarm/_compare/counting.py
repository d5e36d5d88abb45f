"""The function that an entrant is given, which counts its evaluations and enforces the budget."""

from collections import OrderedDict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from .._common.argument_types import Func
from ..engine.box import Box
from ..engine.constraints import Constraints
from ..engine.values import as_value
from .problems import Benchmark

REMEMBERED = 10_000  # how many recent points can answer a second question without a second charge
FREE_REPEATS = 10  # times maxfun: how often constraints may be read again without a charge
NEARLY = 1e-6  # a violation of the size that SLSQP and its like accept


class OverBudget(BaseException):
    """Stops an entrant. It is no Exception, so that the entrant's own handlers let it pass."""


class Evaluation(NamedTuple):
    value: float
    violation: float
    g: ndarray  # all at most 0 at a feasible point


class EvaluationCounter:
    """One run's evaluations. Each gives the objective and the constraints at one point."""

    def __init__(self, func: Func, problem: Benchmark, maxfun: int) -> None:
        self.objective = (lambda x: func(x[:, None])) if problem.vectorized else func
        self.box = Box(problem.bounds)
        self.constraints = Constraints(problem.constraints, self.box, problem.vectorized, None)
        self.maxfun = maxfun
        self.values: list[float] = []  # inf for a point that does not count
        self.outside = 0
        self.free_repeats = FREE_REPEATS * maxfun  # a limit, so that a stuck entrant still ends
        self.nearly_best = np.inf  # the lowest value at a point that is nearly feasible
        self.overspent = self.met_infeasible = self.read_constraints = False
        self.refusal: ValueError | None = None  # kept, since the entrant may hide it
        self.recent: OrderedDict[bytes, tuple[Evaluation, set[str]]] = OrderedDict()

    def function(self) -> Callable[[ArrayLike], float]:
        """What `compare` documents as `func`. It is a plain function, so that a copy counts too."""

        def func(x: ArrayLike) -> float:
            found = self._ask("func", x)
            return np.inf if found.violation else found.value

        vars(func).update(
            objective=lambda x: self._ask("objective", x).value,
            violation=lambda x: self._ask("violation", x).violation,
            constraints=lambda x: self._ask("constraints", x).g.copy(),
        )
        return func

    def _ask(self, question: str, x: ArrayLike) -> Evaluation:
        """Answer `func`, or the attribute of it named `question`, evaluating only if need be."""
        point = np.array(x, dtype=float, ndmin=1)
        if point.shape != (self.box.dims,):
            wanted = f"func takes one point at a time, of shape ({self.box.dims},)"
            self.refusal = ValueError(f"{wanted}, not {point.shape}")
            raise self.refusal
        key = point.tobytes()
        found, asked = self.recent.pop(key, (None, set()))
        if question in ("violation", "constraints"):
            self.read_constraints = True
            if question in asked and self.free_repeats:
                self.free_repeats -= 1
                asked.remove(question)
        if found is None or question in asked:
            found, asked = self._evaluate(point), set()
        if len(self.recent) == REMEMBERED:
            self.recent.popitem(last=False)
        self.recent[key] = found, asked | {question}
        return found

    def _evaluate(self, point: ndarray) -> Evaluation:
        if len(self.values) >= self.maxfun:
            self.overspent = True
            raise OverBudget
        inside = bool(((self.box.low <= point) & (point <= self.box.high)).all())
        found = self._measure(point)
        self.outside += not inside
        self.met_infeasible |= found.violation > 0
        if inside and 0 < found.violation < NEARLY:
            self.nearly_best = min(self.nearly_best, found.value)
        self.values.append(found.value if inside and not found.violation else np.inf)
        return found

    def _measure(self, point: ndarray) -> Evaluation:
        rules = self.constraints
        if not rules.given:
            return Evaluation(as_value(self.objective(point)), 0.0, np.zeros(0))
        g = rules(point[None])[0]
        may_call = (g[rules.guarded] <= 0).all()  # as `keep_feasible` asks
        value = as_value(self.objective(point)) if may_call else np.inf
        both_sides = np.r_[g - rules.tolerance, (-g - rules.tolerance)[rules.equality]]
        return Evaluation(value, float(rules.excess(g)), both_sides)
