"""Many independent runs at once, in chunks that fit the cache, on threads."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from ._common import checks
from ._common.argument_types import BoundsLike, ConstraintsLike, Func, Seed
from ._common.interrupts import propagate_interrupts
from ._driver.arguments import (
    count_workers,
    make_budget,
    make_keys,
    make_problem,
    resolve,
)
from ._driver.plan import make_plan
from ._driver.result import attach
from .engine.ledger import UNLIMITED
from .engine.swarm import Swarm
from .methods import Method

CHUNK = 48_000  # coordinates in a chunk of runs

Recorded = ndarray | Any  # None unless asked for; Any spares callers a check for None


@dataclass(frozen=True, repr=False)
class Runs:
    """What `repeat` found. The first axis of every array is the run.

    Attributes
    ----------
    x, fun
        The best point evaluated, and its value.
    nfev, nit
        Points evaluated, and generations after the start.
    success, maxcv
        Whether `x` is feasible with a finite value, and its largest violation of a constraint.
    curves, curves_nfev
        The best feasible value so far (inf before the first), and the points evaluated so far, at
        generations 0, `every`, 2·`every`, … and at the last. None unless `curves=True`.
    watched
        What `watch` returned at those generations.
    """

    x: ndarray
    fun: ndarray
    nfev: ndarray
    nit: ndarray
    success: ndarray
    maxcv: ndarray
    curves: Recorded = None
    curves_nfev: Recorded = None
    watched: Recorded = None

    def __repr__(self) -> str:
        return (
            f"<{len(self.fun)} runs: median value {np.median(self.fun):.6g}, "
            f"best {self.fun.min():.6g}, mean evaluations {self.nfev.mean():,.0f}>"
        )


def repeat(
    func: Func,
    bounds: BoundsLike,
    args: object = (),
    *,
    method: str | Method,
    runs: int,
    particles: int | None = None,
    maxiter: int | None = None,
    maxfun: int | None = None,
    rng: Seed = None,
    workers: int = -1,
    x0: ArrayLike | None = None,
    constraints: ConstraintsLike | None = (),
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    target: float | None = None,
    ctol: float | None = None,
    polish: bool | None = None,
    curves: bool = False,
    every: int = 1,
    watch: Callable[[Swarm], ndarray] | None = None,
    **settings: object,
) -> Runs:
    """Run a method many times, to see how it usually does.

    Run k is the same whatever `runs` and `workers` are, and run 0 is the run that `minimize` makes
    with the same `rng`. Arguments not listed here mean what they mean in `minimize`.

    After an exception or Ctrl-C, the exception's `partial_result` holds the runs that had begun.

    Parameters
    ----------
    runs
        The number of independent runs.
    workers
        The number of threads. -1 uses every core (at most the environment variable
        `PSWARM_THREADS`) for the built-in functions, and one thread for yours, which may not be
        thread-safe.
    curves, every
        Whether to keep best-so-far curves, and the generations between their points. Without them,
        memory does not grow with the number of generations.
    watch
        A function of the swarm that returns an array with a row for each run, such as
        ``lambda swarm: swarm.x``. It is recorded like the curves.

    Examples
    --------
    >>> from pswarm.functions import sphere
    >>> found = repeat(sphere, sphere.bounds(5), method="standard", runs=20, rng=1, curves=True)
    >>> found.curves.shape, bool((found.fun < 1e-9).all())
    ((20, 1001), True)
    """
    method = resolve(method, settings)
    problem = make_problem(func, bounds, args, x0, constraints, integrality, vectorized, ctol)
    budget = make_budget(method, problem, particles, maxiter, maxfun, target)
    plan = make_plan(method, problem, budget, polish)
    runs = checks.whole("runs", runs)
    every = checks.whole("every", every)
    kept = problem.box.dims + 6  # numbers, for each run
    recording = bool(curves or watch)
    if recording:
        kept += 2 * (budget.generations // every)
    checks.fits_memory(f"the results of {runs:,} runs", 3 * runs * kept)
    keys = make_keys(rng, runs)

    coordinates = budget.particles * problem.box.dims  # of one run
    size = 1  # runs in a chunk
    if method.batched and not plan.polish:
        size = max(1, CHUNK // coordinates)
    threads = count_workers(workers)
    if workers == -1:
        short = min(runs, size) * coordinates < CHUNK // 4  # would only fight over the GIL
        if short or not problem.objective.compiled:
            threads = 1
    chunks = np.array_split(keys, min(runs, threads * math.ceil(runs / size / threads)))
    cancelled = threading.Event()
    parts: dict[int, Runs] = {}

    def observe(swarm: Swarm) -> dict[str, ndarray]:
        """One generation's entry in each of the optional fields of `Runs`."""
        entries: dict[str, ndarray] = {}
        if curves:
            entries.update(curves=swarm.ledger.best_feasible, curves_nfev=swarm.ledger.calls)
        if watch:
            entries.update(watched=np.array(watch(swarm)))
        return entries

    def run(k: int) -> None:
        """Put the runs of chunk k in `parts`, even if an error cuts them short."""
        if cancelled.is_set():
            return
        swarm = plan.new_swarm(chunks[k])
        ledger = swarm.ledger
        history: dict[int, dict[str, ndarray]] = {}  # by generation
        nit = np.full(swarm.runs, UNLIMITED)
        finished = False

        def pause() -> str | None:
            if ledger.room <= 0:
                np.minimum(nit, swarm.t, out=nit, where=~ledger.open)
            if recording and swarm.t % every == 0:
                history[swarm.t] = observe(swarm)
            return "interrupted" if cancelled.is_set() else None

        try:
            with propagate_interrupts():
                finished = plan.run(swarm, pause) != "interrupted"
            if recording and (swarm.t % every or plan.polish):
                history[swarm.t] = observe(swarm)  # a polish belongs to the last generation
        except BaseException:
            cancelled.set()
            raise
        finally:
            if ledger.nfev.any():
                parts[k] = _collect(swarm, np.minimum(nit, swarm.t), finished, history)

    try:
        if threads == 1:
            for k in range(len(chunks)):
                run(k)
        else:
            with ThreadPoolExecutor(threads) as pool:
                try:
                    for future in [pool.submit(run, k) for k in range(len(chunks))]:
                        future.result()
                finally:
                    cancelled.set()
    except BaseException as error:
        if parts:
            attach(error, _join(parts))
        raise
    return _join(parts)


def _collect(
    swarm: Swarm, nit: ndarray, finished: bool, history: dict[int, dict[str, ndarray]]
) -> Runs:
    ledger = swarm.ledger
    success = np.isfinite(ledger.best_feasible) & finished
    recorded = {}
    for name in history.get(0, ()):
        recorded[name] = np.stack([entries[name] for entries in history.values()], axis=1)
    return Runs(ledger.x, ledger.values, ledger.calls, nit, success, ledger.maxcv, **recorded)


def _join(parts: dict[int, Runs]) -> Runs:
    """Stack chunks in order. The records of one that ended early repeat their last value."""
    joined = {}
    for field in fields(Runs):
        arrays = [getattr(parts[k], field.name) for k in sorted(parts)]
        if any(array is None for array in arrays):
            continue
        if field.default is None:
            steps = np.arange(max(array.shape[1] for array in arrays))
            arrays = [array.take(steps, axis=1, mode="clip") for array in arrays]
        joined[field.name] = np.concatenate(arrays)
    return Runs(**joined)
