"""The arguments that `minimize`, `repeat` and `AskTell` share, checked and made ready."""

import copy
import os
from collections.abc import Mapping
from dataclasses import fields

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from .._common import checks
from .._common.argument_types import BoundsLike, ConstraintsLike, Func, Seed
from .._stability import warn_if_unstable
from ..engine.box import Box
from ..engine.constraints import Constraints
from ..engine.kernels import random
from ..engine.ledger import Problem
from ..engine.objective import Objective
from ..engine.subclassing.class_checks import check_subclass
from ..engine.swarm import Budget
from ..methods import METHODS, Method
from .hints import check_bounds, check_keywords

ARRAYS_PER_SWARM = 16  # arrays of particles × dims alive at once, temporary ones included


def resolve(method: str | Method, settings: Mapping[str, object]) -> Method:
    """The method of that name, or the instance given, with `settings` applied."""
    if not isinstance(method, Method):
        checks.choice("method", method, METHODS)
        method = METHODS[method]
    known = [field.name for field in fields(method)]
    check_keywords(name for name in settings if name not in known)
    for name in settings:
        try:
            checks.choice(f"setting of {type(method).__name__}:", name, known)
        except ValueError as error:
            raise TypeError(f"{error}. Arguments for func go in `args`") from None
    method = copy.copy(method)  # dataclasses.replace would lose what is not a field
    for name, value in settings.items():
        object.__setattr__(method, name, value)
    method.__post_init__()
    check_subclass(method)
    if coefficients := method.fixed_coefficients():
        warn_if_unstable(*coefficients)
    return method


def make_problem(
    func: Func,
    bounds: BoundsLike,
    args: object,
    x0: ArrayLike | None,
    constraints: ConstraintsLike | None,
    integrality: ArrayLike | None,
    vectorized: bool,
    ctol: float | None,
) -> Problem:
    check_bounds(bounds)
    box = Box(bounds, integrality)
    rules = Constraints(() if constraints is None else constraints, box, vectorized, ctol)
    return Problem(
        Objective(func, box.dims, args, vectorized),
        box,
        rules if rules.given else None,
        None if x0 is None else box.start_point(x0),
    )


def make_budget(
    method: Method,
    problem: Problem,
    particles: int | None,
    maxiter: int | None,
    maxfun: int | None,
    target: float | None,
) -> Budget:
    """Check the budget, and that the method suits the problem."""
    dims = problem.box.dims
    usual = method.usual_budget(dims)
    if maxiter is None and maxfun is None:
        maxiter, maxfun = usual.maxiter, usual.maxfun
    budget = Budget(
        usual.particles if particles is None else checks.whole("particles", particles),
        None if maxiter is None else checks.whole("maxiter", maxiter, 0),
        None if maxfun is None else checks.whole("maxfun", maxfun),
        None if target is None else checks.number("target", target),
    )
    size = f"{budget.particles:,} particles in {dims:,} dimensions"
    checks.fits_memory(size, ARRAYS_PER_SWARM * budget.particles * dims)
    method.check(problem, budget)
    return budget


def make_keys(rng: Seed, runs: int) -> ndarray:
    """A key for each run. Key k does not depend on the number of runs."""
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        message = f"rng must be None, a whole number from 0 up or a NumPy Generator, not {rng!r}"
        raise ValueError(message) from None
    return random.run_keys(generator.integers(2**64, dtype=np.uint64), runs)


def count_workers(workers: int) -> int:
    if workers != -1:
        return checks.whole("workers (or -1 for every core)", workers, most=1024)
    from loky import cpu_count  # which heeds a container's quota, as os.cpu_count does not

    limit = os.environ.get("PSWARM_THREADS", "")
    return max(1, min(cpu_count(), int(limit) if limit.isdecimal() else 1024))
