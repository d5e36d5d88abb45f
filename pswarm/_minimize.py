"""One run on the user's problem, with SciPy's conventions."""

import inspect
import time
from collections.abc import Callable
from contextlib import ExitStack, closing

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._common import checks
from ._common.argument_types import BoundsLike, ConstraintsLike, Func, Seed
from ._common.interrupts import PROPAGATING
from ._driver.arguments import (
    count_workers,
    make_budget,
    make_keys,
    make_problem,
    resolve,
)
from ._driver.plan import make_plan
from ._driver.result import STOPS, attach, caution, result
from .engine.objective import Stop
from .engine.parallel.pool import Map, MapWorkers, PoolWorkers
from .engine.swarm import Swarm
from .methods import Auto, Method

REPORT_EVERY = 1000  # evaluations, at most, between calls of the callback


def minimize(
    func: Func,
    bounds: BoundsLike,
    args: object = (),
    *,
    method: str | Method = "auto",
    particles: int | None = None,
    maxiter: int | None = None,
    maxfun: int | None = None,
    maxtime: float | None = None,
    rng: Seed = None,
    x0: ArrayLike | None = None,
    constraints: ConstraintsLike | None = (),
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    workers: int | Map = 1,
    callback: Callable[..., object] | None = None,
    target: float | None = None,
    tol: float | None = None,
    atol: float | None = None,
    ctol: float | None = None,
    polish: bool | None = None,
    progress: bool = False,
    seed: Seed = None,
    popsize: int | None = None,
    disp: bool = False,
    updating: str = "deferred",
    **settings: object,
) -> OptimizeResult:
    """Find the minimum of `func` within `bounds`, without derivatives.

    It takes most of the keywords of `scipy.optimize.differential_evolution`. Some differ in detail,
    and the guide's page "Coming from SciPy or pyswarms" lists them all.

    Parameters
    ----------
    func
        ``func(x, *args)`` returns a number. NaN and inf mark points to avoid. So does a masked
        value. It is also called at points that break the constraints, except for inequalities with
        `keep_feasible`. A point that they reject still counts against `maxfun`.
    bounds
        A finite (low, high) pair for each variable, or a `Bounds`. Equal ends fix a variable.
    method
        A name in `METHODS`, or an instance of a class in `pswarm.methods`.
    particles, popsize
        The size of the swarm, directly or as a multiple of the number of free variables.
    maxiter, maxfun
        Limits on the generations after the start, and on the points evaluated. With neither,
        "auto" takes 3,000 evaluations for each variable (at least 10,000) and the other methods
        1,000 generations. For "auto", or with `popsize`, `maxiter` also limits the evaluations to
        (maxiter + 1) × particles, polish aside.
    maxtime
        A limit in seconds, checked after each call of `func`. It adds to the other limits.
    rng, seed
        A seed or a NumPy Generator, under either name. The same seed gives the same result.
    x0
        A point to include in the starting swarm.
    constraints
        SciPy's `NonlinearConstraint`, `LinearConstraint`, `Bounds` or dict, or a list of them.
        Feasible beats infeasible, and a smaller violation beats a larger one.
    integrality
        True for each variable that takes whole numbers.
    vectorized
        `func` and the constraints take an array of shape (variables, points).
    workers
        The number of processes that evaluate `func` (-1 for every core), or a map such as
        ``pool.map`` or a Dask ``client.map``. It overrides `vectorized`. A deterministic `func`
        gives the same result with any workers. They get copies of any generator that `func` uses,
        and would repeat its draws: for noise, call ``np.random.default_rng()`` inside `func`.
    callback
        Called after each generation, and every 1,000 evaluations within a long one, as
        ``callback(intermediate_result)``, or under any other parameter name as
        ``callback(x, convergence)``. Return True or raise StopIteration to stop.
    target
        Stop once a feasible value is at or below this.
    tol, atol
        Stop once the standard deviation of the particles' best values is at most
        ``atol + tol * abs(mean)``. Off unless one is given.
    ctol
        How closely an equality must hold, in its own units. By default to 1e-6, or to a millionth
        of its limit or its range if that is below 1, but no closer than its last digits allow.
        Finding that range takes 17 extra calls of the constraint. Inequalities must hold exactly.
    polish
        End with a local descent (SLSQP), for which up to a third of `maxfun` is kept. By default
        this happens if there are equalities, unless "auto" runs its exchange search, or if `tol` or
        `atol` has stopped "auto". With equalities it also moves the whole numbers.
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
        generations; `maxcv` is the largest violation of a constraint, and `constr` lists them all.
        `population` holds evaluated points, the best first. `stop` is "maxiter", "maxfun",
        "maxtime", "target", "converged", "exhausted" (every point of a grid of whole numbers was
        tried), "callback" or "interrupted" (Ctrl-C returns the best point so far). `success` means
        that the run was not cut short and `x` is feasible with a finite value. It does not prove
        that `x` is the global minimum. If hardly any choices of the whole numbers were feasible,
        `message` says so. With equalities and no exchange search, so does a RuntimeWarning.

        An exception from your code reaches you with the result so far as its `partial_result`.
        So does Ctrl-C if `compare` or `repeat` is running the code that made this call.

    Examples
    --------
    >>> found = minimize(lambda x: (x[0] - 1) ** 2 + abs(x[1] + 2), [(-5, 5)] * 2, rng=1)
    >>> found.x.round(6), found.stop
    (array([ 1., -2.]), 'maxfun')
    """
    method = resolve(method, settings)
    checks.choice("updating", updating, ["deferred"])
    if vectorized and workers != 1:
        checks.warn("workers overrides vectorized")
        vectorized = False
    problem = make_problem(func, bounds, args, x0, constraints, integrality, vectorized, ctol)
    if (rng is not None and seed is not None) or None not in (particles, popsize):
        raise TypeError("give only one of rng and seed, and only one of particles and popsize")
    if popsize is not None:
        particles = max(5, checks.whole("popsize", popsize) * int((problem.box.width > 0).sum()))
    budget = make_budget(method, problem, particles, maxiter, maxfun, target)
    plan = make_plan(method, problem, budget, polish, cap=popsize is not None)
    swarm = plan.new_swarm(make_keys(seed if rng is None else rng, 1))
    has_tolerance = tol is not None or atol is not None
    tol = checks.number("tol", tol or 0, 0)
    atol = checks.number("atol", atol or 0, 0)
    wants_stop = None if callback is None else _as_stop_test(callback, tol or 0.01)
    objective = problem.objective
    ledger = swarm.ledger
    reported = 0  # the evaluations spent at the latest report
    if maxtime is not None:
        objective.deadline = time.monotonic() + checks.positive("maxtime", maxtime)

    with ExitStack() as stack:
        if callable(workers):
            objective.workers = MapWorkers(objective.func, workers)
        elif (count := count_workers(workers)) > 1:
            objective.workers = stack.enter_context(closing(PoolWorkers(objective.func, count)))
        advance = _progress_bar(swarm, plan.reserve, stack) if progress else None

        def report() -> str | None:
            nonlocal reported
            reported = ledger.nfev.item()
            if advance:
                advance()
            if wants_stop and swarm.t > 0 and wants_stop(swarm):
                return "callback"
            return None

        def before_batch(size: int) -> None:
            """Check the time and report within a generation, which a descent can make very long."""
            spent = ledger.nfev.item()
            if spent > 0:
                objective.check_time()
            if spent > reported and spent + size - reported > REPORT_EVERY:
                reason = report()
                if reason:
                    raise Stop(reason)

        def pause() -> str | None:
            if disp and swarm.t:
                print(f"pswarm step {swarm.t}: f(x) = {ledger.values.item()}")
            if reason := report():
                return reason
            if has_tolerance and swarm.t:
                deviation, mean = _spread(swarm)
                if deviation <= atol + tol * mean:
                    return "converged"
            return None

        if advance or wants_stop or maxtime:
            ledger.listener = before_batch
        try:
            stop = plan.run(swarm, pause)
        except Stop as reason:
            (stop,) = reason.args
        except BaseException as error:
            if ledger.nfev[0] == 0:
                raise
            if not isinstance(error, KeyboardInterrupt) or PROPAGATING.get():
                attach(error, result(swarm, "error"))
                raise
            stop = "interrupted"
            checks.warn(STOPS[stop], RuntimeWarning)
    found = result(swarm, stop, method)
    suited = isinstance(method, Auto) and method.exchange and method.descent
    if found.success and problem.integers_and_equalities and not suited and caution(ledger, stop):
        checks.warn(found.message, RuntimeWarning)
    return found


def _spread(swarm: Swarm) -> tuple[float, float]:
    """The standard deviation of the particles' best values, and the size of their mean."""
    values, excess = swarm.p_score[:, 0]
    if excess.any() or not np.abs(values).max() < 1e150:
        return np.inf, 0.0
    return float(values.std()), abs(float(values.mean()))


def _as_stop_test(callback: Callable[..., object], tol: float) -> Callable[[Swarm], bool]:
    """Wrap either of SciPy's two kinds of callback. The wrapper returns True to stop the run."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    try:
        parameters = dict(inspect.signature(callback).parameters)
    except ValueError:  # some built-in functions have no signature
        parameters = {}
    only_x = len(parameters) == 1 and not str(*parameters.values()).startswith("*")

    def wants_stop(swarm: Swarm) -> bool:
        so_far = result(swarm, "running")
        deviation, mean = _spread(swarm)
        tiny = float(np.finfo(float).eps)
        so_far.convergence = tol / (deviation / (mean + tiny) + tiny)
        try:
            if list(parameters) == ["intermediate_result"]:
                return bool(callback(intermediate_result=so_far))
            if only_x:
                return bool(callback(so_far.x))
            return bool(callback(so_far.x, so_far.convergence))
        except StopIteration:
            return True

    return wants_stop


def _progress_bar(swarm: Swarm, reserve: int, stack: ExitStack) -> Callable[[], None]:
    from tqdm import tqdm

    maxfun = swarm.budget.maxfun
    if maxfun:
        bar = tqdm(total=maxfun + reserve, unit=" evaluations")
    else:
        bar = tqdm(total=swarm.budget.maxiter, unit=" generations")
    stack.enter_context(bar)

    def advance() -> None:
        bar.set_postfix_str(f"best {swarm.ledger.score[0, 0]:.6g}", refresh=False)
        done = int(swarm.ledger.nfev[0]) if maxfun else swarm.t
        bar.update(done - bar.n)

    return advance
