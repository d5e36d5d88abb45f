"""A run's outcome, in the form of SciPy's optimisers."""

import math
from contextlib import suppress

import numpy as np
from numpy import ndarray
from scipy.optimize import OptimizeResult

from ..engine.ledger import FEW_CHOICES, Ledger
from ..engine.swarm import Swarm
from ..methods import Auto, Method

FINISHED = {
    "maxiter": "Completed the generations allowed.",
    "maxfun": "Used the evaluations allowed.",
    "maxtime": "Used the time allowed.",
    "target": "Reached the target value.",
    "converged": "The particles' values agree to within the tolerance.",
    "exhausted": "Tried every point within the bounds.",
}
STOPS = FINISHED | {
    "callback": "The callback asked to stop.",
    "interrupted": "Interrupted: this is the best point so far.",
    "error": "Stopped by an error: this is the best point so far.",
    "running": "Still running: this is the best point so far.",
}


def result(swarm: Swarm, stop: str, method: Method | None = None) -> OptimizeResult:
    """Given the `method`, the message may suggest a better one."""
    ledger = swarm.ledger
    constraints = ledger.problem.constraints
    value = ledger.values.item()
    excess = ledger.score.item(1)
    maxcv = ledger.maxcv.item()
    fault = ""
    if not ledger.score.item(0) < np.inf:
        fault = " The objective was NaN or inf at every point evaluated."
    elif excess > 0:
        fault = f" No feasible point was found: x breaks a constraint by {maxcv:.3g}."
    elif value == -np.inf:
        fault = " The objective is -inf at x."
    message = STOPS[stop]
    if stop == "maxfun" and (unspent := ledger.limit.item() - ledger.nfev.item()) > 0:
        message = f"The polish ended early, and left {unspent:,} of the evaluations allowed."
    doubt = fault or caution(ledger, stop)
    scarce = excess > 0 or (doubt and not fault)  # few points were feasible, or none
    if scarce and swarm.box.free_integer.any() and not isinstance(method, Auto | None):
        doubt += ' Try method="auto", which has a search for whole numbers under constraints.'
    population, energies = _population(swarm)
    found = OptimizeResult(
        x=ledger.x[0].copy(),
        fun=value,
        success=not fault and stop in FINISHED,
        stop=stop,
        message=message + doubt,
        nfev=ledger.calls.item(),
        nit=swarm.t,
        maxcv=maxcv,
        constr_violation=maxcv,
        population=population,
        population_energies=energies,
    )
    if constraints is not None:
        found.constr = constraints.by_constraint(ledger.best_g[0])
    return found


def caution(ledger: Ledger, stop: str) -> str:
    """A sentence for the message, if very few choices of the whole numbers were feasible."""
    box = ledger.problem.box
    if not ledger.choices or stop not in ("maxiter", "maxfun", "maxtime", "converged"):
        return ""
    tries = min(ledger.nfev.item(), math.prod(int(n) for n in box.width[box.integer]))
    if len(ledger.choices) >= FEW_CHOICES or 20 * len(ledger.choices) >= tries:
        return ""
    return (
        f" Of the choices of whole numbers that were tried, only {len(ledger.choices)} met the "
        "constraints. If many more do, x may be far from the best."
    )


def _population(swarm: Swarm) -> tuple[ndarray, ndarray]:
    """The best point, and then the particles' best points that have a value."""
    ledger = swarm.ledger
    points = swarm.box.snap(swarm.p[0])
    values = swarm.p_score[0, 0]
    valued = np.flatnonzero((values < ledger.UNMEASURED) & (swarm.barrier is None))
    order = valued[np.lexsort(swarm.p_score[:, 0, valued])]
    same = np.flatnonzero((points[order] == ledger.x[0]).all(axis=1))
    order = np.delete(order, same[:1])[: len(values) - 1]
    return np.vstack([ledger.x, points[order]]), np.r_[ledger.values, values[order]]


def attach(error: BaseException, so_far: object) -> None:
    """Store the result so far on an exception, as its `partial_result`."""
    with suppress(AttributeError):  # a frozen exception
        error.partial_result = so_far  # type: ignore[attr-defined]
        error.add_note("pswarm: the result so far is in this exception's .partial_result")
