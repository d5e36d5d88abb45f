"""The `AskTell` class.

The usual loop runs on a helper thread, where its objective waits for `tell`. A saved search is its
settings and its measurements; since the loop is deterministic, replaying them restores the state.
"""

import json
import weakref
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NoReturn, SupportsIndex

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from .. import methods
from .._common import checks, files
from .._common.argument_types import BoundsLike, ConstraintsLike, Seed
from .._driver.arguments import make_budget, make_keys, make_problem, resolve
from .._driver.plan import Plan, make_plan
from .._driver.result import result
from ..engine.box import Box
from ..engine.constraints import Barrier
from ..engine.objective import Objective
from ..engine.values import as_floats, shuffled_index
from .loop_thread import LoopThread
from .saved import Batch, read_batches

FORMAT = 1
# Settings that older files lack, with the values that reproduce those searches.
OLD_DEFAULTS: dict[str, dict[str, object]] = {
    "Auto": {"adaptive": False, "exchange": False},
    "FuzzyAnnealing": {"undo": True, "saturate": True},
    "Quadratic": {"first_step": 0},
    "Uniform": {"thorough": True},
}


class AskTell:
    """A search that you drive yourself. The arguments mean what they mean in `minimize`.

    Examples
    --------
    >>> search = AskTell([(-5, 5)] * 2, maxfun=300, rng=1)
    >>> while not search.done:
    ...     points = search.ask()
    ...     search.tell([(x - 1) ** 2 + y**2 for x, y in points])
    >>> search.result.nfev, search.result.fun < 1e-9
    (300, True)
    """

    def __init__(
        self,
        bounds: BoundsLike,
        *,
        method: str | methods.Method = "auto",
        particles: int | None = None,
        maxiter: int | None = None,
        maxfun: int | None = None,
        rng: Seed = None,
        x0: ArrayLike | None = None,
        constraints: ConstraintsLike | None = (),
        integrality: ArrayLike | None = None,
        target: float | None = None,
        ctol: float | None = None,
        polish: bool | None = None,
        **settings: object,
    ) -> None:
        method = resolve(method, settings)
        problem = make_problem(float, bounds, (), x0, constraints, integrality, False, ctol)
        self._budget = make_budget(method, problem, particles, maxiter, maxfun, target)
        self._plan = make_plan(method, problem, self._budget, polish)
        self._options: dict[str, Any] = {"ctol": ctol, "polish": polish}  # saved as given
        self._launch(make_keys(rng, 1), [])

    def _launch(self, keys: ndarray, earlier: list[Batch]) -> None:
        """Start the loop, with the `earlier` measurements on record and their best as its x0."""
        loop = LoopThread()
        plan = self._plan
        objective = Objective(lambda x: loop.ask(x.T), plan.problem.box.dims, vectorized=True)
        objective.answered = True  # so that its first batch is never split
        swarm = replace(plan, problem=replace(plan.problem, objective=objective)).new_swarm(keys)
        ledger = swarm.ledger

        def work() -> None:
            for points, values in earlier:
                if values is None:
                    values = np.asarray(loop.ask(points))
                ledger.record(points, values)
            if earlier:
                ledger.problem = replace(ledger.problem, x0=ledger.x[0])
            current = plan
            while True:
                stop = current.run(swarm, lambda: None)
                more = int(loop.ask(stop))
                reserve = more // 3 if plan.polish else 0
                if plan.reserve:
                    reserve = min(reserve, plan.reserve)
                current = replace(plan, reserve=reserve, capped=False)
                swarm.last = None
                ledger.allow(more - reserve)

        self._swarm = swarm
        self._loop = loop
        self._earlier = earlier
        self._abandon = weakref.finalize(self, loop.abandon)
        loop.start(work)

    def __reduce_ex__(self, protocol: SupportsIndex) -> NoReturn:
        raise TypeError(
            "a search cannot be copied or pickled: write it with search.save(path), "
            "and make as many copies as you like with AskTell.load(path)"
        )

    @property
    def done(self) -> bool:
        """Whether the budget is spent or the target reached."""
        return isinstance(self._loop.pending(), str)

    @property
    def result(self) -> OptimizeResult:
        """The best point so far, as `minimize` reports it."""
        try:
            pending = self._loop.pending()
        except BaseException:
            if self._loop.failure is None or not self._swarm.ledger.nfev[0]:
                raise
            pending = "error"
        if not self._swarm.ledger.nfev[0]:
            raise RuntimeError("there is no result before the first tell")
        stop = pending if isinstance(pending, str) else "running"
        return result(self._swarm, stop, self._plan.method)

    def ask(self) -> ndarray:
        """The points to measure next, one in each row. They stay the same until `tell`."""
        pending = self._loop.pending()
        if isinstance(pending, str):
            raise RuntimeError(f"the search is over ({pending}); see .result and .extend")
        return pending.copy()

    def tell(self, values: ArrayLike) -> None:
        """Give a value for each point asked, in order. Use NaN for a measurement that failed.

        A pandas Series whose index holds the batch's positions (0, 1, 2, …) may be in any order.
        """
        points = self.ask()
        numbers = as_floats(values, "each measurement").ravel()
        if len(numbers) != len(points):
            raise ValueError(f"{len(points)} points were asked, but {len(numbers)} values told")
        if (index := shuffled_index(values, len(points))) is not None:
            if np.array_equal(np.sort(index), np.arange(len(points))):
                numbers = numbers[index.argsort()]
            else:
                checks.warn(
                    f"the values' index is out of order, and is not 0 to {len(points) - 1}, "
                    "so they are taken in the order given. Pass .to_numpy() if that is meant"
                )
        self._loop.answers.append(numbers)
        self._loop.pending()

    def extend(self, evaluations: int) -> None:
        """Give a search that has spent its budget this many more. It goes on from where it was."""
        evaluations = checks.whole("evaluations", evaluations)
        pending = self._loop.pending()
        if not isinstance(pending, str):
            raise RuntimeError("the search still has budget; extend it once it is done")
        if not self._can_extend():
            raise RuntimeError(
                f"the search is over ({pending}), and more budget would not change it"
            )
        self._loop.answers.append(evaluations)
        self._loop.pending()

    def save(self, path: str | Path) -> None:
        """Write the settings and every measurement to a JSON file."""
        method = self._plan.method
        problem = self._plan.problem
        name = type(method).__name__
        if getattr(methods, name, None) is not type(method):
            raise TypeError(f"only the classes in pswarm.methods can be saved, not {name}")
        earlier = [(points, told) for points, told in self._earlier if told is not None]
        since = zip(self._loop.questions, self._loop.answers, strict=False)
        batches: list[dict[str, object]] = []
        extensions = []
        for asked, told in [*earlier, *since]:
            if isinstance(told, int):
                extensions.append(told)
            else:
                values = [value if np.isfinite(value) else str(value) for value in told]
                batches.append({"points": asked, "values": values})
        if self._loop.failure is None:
            with suppress(RuntimeError):  # a search that has ended is still worth saving
                batches.append({"points": self.ask()})
        state = {
            "format": FORMAT,
            "method": name,
            "settings": asdict(method),
            "arguments": {
                "bounds": np.c_[problem.box.lowest, problem.box.highest],
                "integrality": problem.box.integer,
                "x0": problem.x0,
                **self._options,
                **asdict(self._budget),
            },
            "constrained": problem.constraints is not None,
            "key": str(self._swarm.keys[0]),
            "earlier": len(self._earlier),
            "extensions": extensions,
            "batches": batches,
        }
        files.write_whole(path, json.dumps(state, allow_nan=False, default=lambda a: a.tolist()))

    @classmethod
    def load(cls, path: str | Path, *, constraints: ConstraintsLike | None = ()) -> "AskTell":
        """Resume a saved search. Constraints are code, so they must be given again.

        If this machine or release would have asked for other points, every measurement is kept,
        and the search starts afresh from the best of them, with a warning. A file that disagrees
        with itself is refused.
        """
        try:
            state = json.loads(files.read_text(path, 2**30))
            checks.choice("format", state["format"], [FORMAT])
            checks.choice("method", state["method"], methods.__all__)
            settings = dict(OLD_DEFAULTS.get(state["method"], {}))
            for name, value in state["settings"].items():
                settings[name] = tuple(value) if isinstance(value, list) else value
            if settings["barrier"]:
                settings["barrier"] = Barrier(**state["settings"]["barrier"])
            method = getattr(methods, state["method"])(**settings)
            keys = np.array([int(state["key"])], np.uint64)
            earlier = checks.whole("earlier", state["earlier"], 0)
            arguments = state["arguments"]
            constrained = state["constrained"]
            extensions = [checks.whole("an extension", n) for n in state.get("extensions", ())]
            box = Box(arguments["bounds"], arguments["integrality"])
            arguments["bounds"] = Bounds(box.lowest, box.highest)
            batches = read_batches(state["batches"], box, confined=method.boundary != "none")
        except (KeyError, TypeError, AttributeError, OverflowError, json.JSONDecodeError) as error:
            raise ValueError(f"{path}: not a saved search ({error!r})") from None
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        if constrained != bool(constraints):
            saved = "with" if constrained else "without"
            raise ValueError(f"{path} was saved {saved} constraints")
        search = cls(method=method, constraints=constraints, **arguments)
        if "polish" not in arguments:  # an older file, whose search had no polish or early end
            search._plan = Plan(search._plan.method, search._plan.problem, search._budget)
            del search._options["polish"]
            if search._plan.problem.constraints:
                search._plan.problem.constraints.guards = False
        if not search._replay(keys, batches, earlier, extensions):
            message = "the saved search does not replay exactly; it continues from its best point"
            checks.warn(message, RuntimeWarning)
            if extensions:  # they become part of the budget
                search._enlarge(sum(extensions))
            search._replay(keys, batches, len(batches), [])
        return search

    def _enlarge(self, more: int) -> None:
        """Add `more` evaluations to the budget of the next `_launch`."""
        budget = self._budget
        total = budget.maxfun or (budget.generations + 1) * budget.particles
        self._budget = replace(budget, maxiter=None, maxfun=total + more)
        polish = self._options.setdefault("polish", False)
        self._plan = make_plan(self._plan.method, self._plan.problem, self._budget, polish)

    def _replay(
        self, keys: ndarray, batches: list[Batch], earlier: int, extensions: list[int]
    ) -> bool:
        """Tell the measurements again, and say whether the same points were asked."""
        self._abandon()
        self._launch(keys, batches[:earlier])
        more = list(extensions)
        for points, values in batches[earlier:]:
            while more and self._can_extend():
                self.extend(more.pop(0))
            if self.done or not np.array_equal(self.ask(), points):
                return False
            if values is not None:
                self.tell(values)
        while more and self._can_extend():
            self.extend(more.pop(0))
        return not more

    def _can_extend(self) -> bool:
        pending = self._loop.pending()
        return isinstance(pending, str) and pending in ("maxiter", "maxfun")
