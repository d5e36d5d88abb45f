"""One run on the user's problem, with SciPy's conventions."""

import inspect
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ._arguments import count_workers, make_budget, make_keys, make_problem, resolve
from .engine import checks, loop
from .engine.objective import Map, process_map
from .engine.swarm import Swarm
from .methods import Auto, Method
from .searches.descent import descend

STOPS = {
    "maxiter": "Completed the generations allowed.",
    "maxfun": "Used the evaluations allowed.",
    "target": "Reached the target value.",
    "converged": "The particles' values agree to within the tolerance.",
    "callback": "The callback asked to stop.",
    "interrupted": "Interrupted: this is the best point so far.",
    "running": "Still running: this is the best point so far.",
}


def minimize(
    func: Callable[..., Any],
    bounds: Any,
    args: Any = (),
    *,
    method: str | Method = "auto",
    particles: int | None = None,
    maxiter: int | None = None,
    maxfun: int | None = None,
    rng: Any = None,
    x0: Any = None,
    constraints: Any = (),
    integrality: Any = None,
    vectorized: bool = False,
    workers: int | Map = 1,
    callback: Callable[..., Any] | None = None,
    target: float | None = None,
    tol: float | None = None,
    atol: float | None = None,
    ctol: float = 1e-6,
    polish: bool | None = None,
    progress: bool = False,
    seed: Any = None,
    popsize: int | None = None,
    disp: bool = False,
    updating: str = "deferred",
    **settings: Any,
) -> OptimizeResult:
    """Find the minimum of `func` within `bounds`, without derivatives.

    A keyword shared with `scipy.optimize.differential_evolution` means what it means there.

    Parameters
    ----------
    func
        ``func(x, *args)`` returns a number. NaN and inf mark points to avoid. It is also called at
        points that break the constraints.
    bounds
        A finite (low, high) pair for each variable, or a `Bounds`. Equal ends fix a variable.
    method
        A name in `METHODS`, or an instance of a class in `pswarm.methods`.
    particles, popsize
        The size of the swarm, directly or as a multiple of the number of free variables.
    maxiter, maxfun
        Limits on the generations after the start, and on the points evaluated. With neither,
        "auto" takes 3,000 evaluations for each variable (at least 10,000) and the other methods
        1,000 generations.
    rng, seed
        A seed or a NumPy Generator, under either name. The same seed gives the same result.
    x0
        A point to include in the starting swarm.
    constraints
        SciPy's `NonlinearConstraint`, `LinearConstraint` or `Bounds`, or a list of them. Feasible
        beats infeasible, and a smaller violation beats a larger one.
    integrality
        True for each variable that takes whole numbers.
    vectorized
        `func` and the constraints take an array of shape (variables, points).
    workers
        The number of processes that evaluate `func` (-1 for every core), or a map such as
        ``pool.map`` or a Dask ``client.map``. It overrides `vectorized`.
    callback
        Called after each generation as ``callback(intermediate_result)``, or under any other
        parameter name as ``callback(x, convergence)``. Return True or raise StopIteration to stop.
    target
        Stop once a feasible value is at or below this.
    tol, atol
        Stop once the standard deviation of the particles' best values is at most
        ``atol + tol * abs(mean)``. Off unless one is given.
    ctol
        How closely an equality must hold. Inequalities must hold exactly.
    polish
        End with a local descent (SLSQP), within `maxfun`. By default only "auto" does, and only
        when `tol` or `atol` has stopped it.
    progress, disp
        Show a progress bar; print the best value after each generation.
    updating
        Only "deferred": a generation is evaluated as a whole.
    **settings
        Fields of the method, such as ``w=0.6``, ``boundary="reflect"`` or ``topology="ring"``.

    Returns
    -------
    scipy.optimize.OptimizeResult
        `x` and `fun` are the best point evaluated and its value; `nfev` counts points and `nit`
        generations; `maxcv` is the largest violation of a constraint. `stop` is "maxiter",
        "maxfun", "target", "converged", "callback" or "interrupted" (Ctrl-C returns the best point
        so far). `success` means that the run was not cut short and `x` is feasible with a finite
        value. It does not prove that `x` is the global minimum.

    Examples
    --------
    >>> found = minimize(lambda x: (x[0] - 1) ** 2 + abs(x[1] + 2), [(-5, 5)] * 2, rng=1)
    >>> found.x.round(6), found.stop
    (array([ 1., -2.]), 'maxfun')
    """
    method = resolve(method, settings)
    checks.choice("updating", updating, ["deferred"])
    if vectorized and workers != 1:
        warnings.warn("workers overrides vectorized", UserWarning, stacklevel=2)
        vectorized = False
    problem = make_problem(
        func, bounds, args, x0=x0, constraints=constraints,
        integrality=integrality, vectorized=vectorized, ctol=ctol,
    )  # fmt: skip
    if (rng is not None and seed is not None) or None not in (particles, popsize):
        raise TypeError("give only one of rng and seed, and only one of particles and popsize")
    if popsize is not None:
        particles = max(5, checks.whole("popsize", popsize) * int((problem.box.width > 0).sum()))
    budget = make_budget(method, problem, particles, maxiter, maxfun, target)
    swarm: Swarm = Swarm(method, problem, budget, make_keys(seed if rng is None else rng, 1))
    tolerance = None
    if tol is not None or atol is not None:
        tolerance = checks.number("tol", tol or 0, 0), checks.number("atol", atol or 0, 0)
    wants_stop = None if callback is None else _adapt(callback, tol or 0.01)

    with ExitStack() as stack:
        if callable(workers):
            problem.objective.map = workers
        elif (count := count_workers(workers)) > 1:
            problem.objective.map = stack.enter_context(process_map(problem.objective.func, count))
        advance = _progress_bar(swarm, stack) if progress else None

        def pause() -> str | None:
            if advance:
                advance()
            if disp and swarm.t:
                print(f"pswarm step {swarm.t}: f(x) = {swarm.ledger.score[0, 0]}")
            if wants_stop and swarm.t and wants_stop(swarm):
                return "callback"
            return "converged" if tolerance and _converged(swarm, *tolerance) else None

        try:
            stop = loop.run(method, swarm, pause)
            if polish is None:
                polish = isinstance(method, Auto) and stop == "converged"
            if polish and stop != "callback":
                descend(swarm, swarm.ledger.x[0].copy(), 200 * (swarm.dims + 1))
        except KeyboardInterrupt:
            if swarm.ledger.nfev[0] == 0:
                raise
            stop = "interrupted"
            warnings.warn(STOPS[stop], RuntimeWarning, stacklevel=2)
    return result(swarm, stop)


def result(swarm: Swarm, stop: str) -> OptimizeResult:
    ledger = swarm.ledger
    (value, excess), maxcv = ledger.score[:, 0].tolist(), float(ledger.maxcv[0])
    fault = ""
    if not value < np.inf:
        fault = " The objective was NaN or inf at every point evaluated."
    elif excess > 0:
        fault = f" No feasible point was found: x breaks a constraint by {maxcv:.3g}."
    elif value == -np.inf:
        fault = " The objective is -inf at x."
    return OptimizeResult(
        x=ledger.x[0].copy(),
        fun=value,
        success=not fault and stop in ("maxiter", "maxfun", "target", "converged"),
        stop=stop,
        message=STOPS[stop] + fault,
        nfev=int(ledger.nfev[0]),
        nit=swarm.t,
        maxcv=maxcv,
        constr_violation=maxcv,
        population=swarm.box.snap(swarm.p[0]).copy(),
        population_energies=swarm.p_score[0, 0].copy(),
    )


def _spread(swarm: Swarm) -> tuple[float, float]:
    """The standard deviation of the particles' best values, and the size of their mean."""
    values, excess = swarm.p_score[:, 0]
    if excess.any() or not np.abs(values).max() < 1e150:
        return np.inf, 0.0
    return float(values.std()), abs(float(values.mean()))


def _converged(swarm: Swarm, tol: float, atol: float) -> bool:
    deviation, mean = _spread(swarm)
    return swarm.t > 0 and deviation <= atol + tol * mean


def _adapt(callback: Callable[..., Any], tol: float) -> Callable[[Swarm], bool]:
    """Either of SciPy's two kinds of callback, as a question: should the run stop?"""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    try:
        parameters = dict(inspect.signature(callback).parameters)
    except ValueError:  # some built-in functions have no signature
        parameters = {}
    only_x = len(parameters) == 1 and not str(*parameters.values()).startswith("*")

    def wants_stop(swarm: Swarm) -> bool:
        so_far, (deviation, mean) = result(swarm, "running"), _spread(swarm)
        tiny = float(np.finfo(float).eps)
        so_far.convergence = tol / (deviation / (mean + tiny) + tiny)
        try:
            if list(parameters) == ["intermediate_result"]:
                return bool(callback(intermediate_result=so_far))
            return bool(callback(so_far.x) if only_x else callback(so_far.x, so_far.convergence))
        except StopIteration:
            return True

    return wants_stop


def _progress_bar(swarm: Swarm, stack: ExitStack) -> Callable[[], None]:
    from tqdm import tqdm

    maxfun = swarm.budget.maxfun
    unit = " evaluations" if maxfun else " generations"
    bar = stack.enter_context(tqdm(total=maxfun or swarm.budget.maxiter, unit=unit))

    def advance() -> None:
        bar.set_postfix_str(f"best {swarm.ledger.score[0, 0]:.6g}", refresh=False)
        bar.update((int(swarm.ledger.nfev[0]) if maxfun else swarm.t) - bar.n)

    return advance
