"""Ask for points and tell their values, for objectives that are measured outside Python.

The usual loop runs on a helper thread, where its objective waits for `tell`. A saved search is its
settings and its measurements; since the loop is deterministic, replaying them restores the state.
"""

import json
import queue
import threading
import warnings
import weakref
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from . import methods
from ._arguments import make_budget, make_keys, make_problem, resolve
from ._minimize import result
from .engine import checks, files, loop
from .engine.constraints import Barrier
from .engine.objective import Objective, as_values
from .engine.swarm import Swarm

FORMAT = 1
# What a search that was saved without these settings did, where that is not their default.
UNSTATED: dict[str, dict[str, Any]] = {
    "FuzzyAnnealing": {"undo": True, "saturate": True},
    "Quadratic": {"first_step": 0},
}


class _Abandoned(BaseException):
    """Nobody is left to tell the helper thread anything."""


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
        bounds: Any,
        *,
        method: str | methods.Method = "auto",
        particles: int | None = None,
        maxiter: int | None = None,
        maxfun: int | None = None,
        rng: Any = None,
        x0: Any = None,
        constraints: Any = (),
        integrality: Any = None,
        target: float | None = None,
        ctol: float = 1e-6,
        **settings: Any,
    ) -> None:
        self._method = resolve(method, settings)
        self._problem = make_problem(
            float, bounds, (), x0=x0, constraints=constraints,
            integrality=integrality, vectorized=False, ctol=ctol,
        )  # fmt: skip
        self._budget = make_budget(self._method, self._problem, particles, maxiter, maxfun, target)
        self._ctol = ctol
        self._launch(make_keys(rng, 1), [])

    def _launch(self, keys: ndarray, earlier: list[ndarray]) -> None:
        """Start the loop. It first asks again for the `earlier` batches, to put them on record."""
        asked: queue.SimpleQueue[Any] = queue.SimpleQueue()
        told: queue.SimpleQueue[ndarray | None] = queue.SimpleQueue()

        def wait(columns: ndarray) -> ndarray:
            asked.put(columns.T)
            if (values := told.get()) is None:
                raise _Abandoned
            return values

        objective = Objective(wait, self._problem.box.dims, vectorized=True)
        method = self._method
        swarm: Swarm = Swarm(
            method, replace(self._problem, objective=objective), self._budget, keys
        )

        def work() -> None:
            with suppress(_Abandoned):
                try:
                    for points in earlier:
                        swarm.ledger.evaluate(points[None])
                    if earlier:
                        swarm.ledger.problem = replace(swarm.ledger.problem, x0=swarm.ledger.x[0])
                    asked.put(loop.run(method, swarm, lambda: None))
                except Exception as error:  # from a constraint: `tell` raises it
                    asked.put(error)

        self._swarm, self._asked, self._told, self._earlier = swarm, asked, told, len(earlier)
        self._history: list[tuple[ndarray, ndarray]] = []
        self._next: Any = None
        self._abandon = weakref.finalize(self, told.put, None)
        threading.Thread(target=work, daemon=True).start()

    def _pending(self) -> ndarray | str:
        """The points that await values, or the reason why the search stopped."""
        if self._next is None:
            self._next = self._asked.get()
        if isinstance(self._next, Exception):
            raise self._next
        return self._next

    @property
    def done(self) -> bool:
        """Whether the budget is spent or the target reached."""
        return isinstance(self._pending(), str)

    @property
    def result(self) -> OptimizeResult:
        """The best point so far, as `minimize` reports it."""
        pending = self._pending()
        if not self._history:
            raise RuntimeError("there is no result before the first tell")
        return result(self._swarm, pending if isinstance(pending, str) else "running")

    def ask(self) -> ndarray:
        """The points to measure next, one in each row. They stay the same until `tell`."""
        pending = self._pending()
        if isinstance(pending, str):
            raise RuntimeError(f"the search is over ({pending}); see .result")
        return pending.copy()

    def tell(self, values: ArrayLike) -> None:
        """Give a value for each point asked, in order. Use NaN for a measurement that failed."""
        points = self.ask()
        if np.size(values) != len(points):
            raise ValueError(f"{len(points)} points were asked, but {np.size(values)} values told")
        numbers = as_values(values, len(points)).astype(float)
        self._history.append((points, numbers))
        self._next = None
        self._told.put(numbers)
        self._pending()

    def save(self, path: str | Path) -> None:
        """Write the settings and every measurement to a JSON file."""
        name, box, x0 = type(self._method).__name__, self._problem.box, self._problem.x0
        if getattr(methods, name, None) is not type(self._method):
            raise TypeError(f"only the classes in pswarm.methods can be saved, not {name}")
        batches = [
            {"points": points, "values": [v if np.isfinite(v) else str(v) for v in values]}
            for points, values in self._history
        ]
        with suppress(Exception):  # a search that has ended or failed is still worth saving
            batches.append({"points": self.ask()})
        state = {
            "format": FORMAT,
            "method": name,
            "settings": asdict(self._method),
            "arguments": {
                "bounds": np.c_[box.lowest, box.highest],
                "integrality": box.integer,
                "x0": x0,
                "ctol": self._ctol,
                **asdict(self._budget),
            },
            "constrained": self._problem.constraints is not None,
            "key": str(self._swarm.keys[0]),
            "earlier": self._earlier,
            "batches": batches,
        }
        files.write_whole(path, json.dumps(state, allow_nan=False, default=lambda a: a.tolist()))

    @classmethod
    def load(cls, path: str | Path, *, constraints: Any = ()) -> "AskTell":
        """Resume a saved search. Constraints are code, so they must be given again.

        If this machine or release would have asked for other points, every measurement is kept,
        and the search starts afresh from the best of them, with a warning.
        """
        try:
            state = json.loads(files.read_text(path, 2**30))
            checks.choice("format", state["format"], [FORMAT])
            checks.choice("method", state["method"], methods.__all__)
            settings: dict[str, Any] = UNSTATED.get(state["method"], {}) | {
                k: tuple(v) if isinstance(v, list) else v for k, v in state["settings"].items()
            }
            settings["barrier"] = settings["barrier"] and Barrier(**settings["barrier"])
            method = getattr(methods, state["method"])(**settings)
            points = [np.array(batch["points"], dtype=float) for batch in state["batches"]]
            values = [np.array(b["values"], dtype=float) for b in state["batches"] if "values" in b]
            keys, earlier = np.array([int(state["key"])], np.uint64), state["earlier"]
            arguments, constrained = state["arguments"], state["constrained"]
        except (KeyError, TypeError, AttributeError, json.JSONDecodeError) as error:
            raise ValueError(f"{path}: not a saved search ({error!r})") from None
        if constrained != bool(constraints):
            raise ValueError(f"{path} was saved with{'' if constrained else 'out'} constraints")
        search = cls(method=method, constraints=constraints, **arguments)
        if not search._replay(keys, points, values, earlier):
            message = "the saved search does not replay exactly; it continues from its best point"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
            search._replay(keys, points, values, len(points))
        return search

    def _replay(
        self, keys: ndarray, points: list[ndarray], values: list[ndarray], earlier: int
    ) -> bool:
        self._abandon()
        self._launch(keys, points[:earlier])
        for k, batch in enumerate(points):
            if self.done or not np.array_equal(self.ask(), batch):
                return False
            if k < len(values):
                self.tell(values[k])
        return True
