"""Fitting a frame to a vibration test, and saying how sure the answer is."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from ..._common import checks
from ..._common.printing import printable
from ..._repeat import Runs, repeat
from ...methods import Method
from ..frame import Frame, Modes, Updating
from .before_after import Change
from .intervals import WHOLE_FRAME, Intervals, Z, inseparable, z_for_all
from .least_squares import Fit, wide_fit
from .mode_numbering import best_numbered, with_smaller_changes
from .residuals import Residuals
from .result import Identification

MISFITS = ("least-squares", "paper")
GROSS = 3  # shapes that miss by this many times their stated error are not merely noisy
WEAKEST = -0.999  # a range may reach −1, but nothing can lose all its mass or stiffness


def limits(problem: Updating, ranges: ArrayLike) -> ndarray:
    """`problem.bounds`, but a range may reach down to −1."""
    return problem.bounds(np.where(np.equal(ranges, -1), WEAKEST, ranges))


def identify(
    frame: Frame,
    measured: Modes,
    variables: Sequence[str],
    ranges: ArrayLike = (-0.5, 0.5),
    *,
    baseline: Modes | None = None,
    weights: ArrayLike = (),
    frequency_error: float = 0.005,
    shape_error: float = 0.05,
    misfit: str = "least-squares",
    method: str | Method = "auto",
    runs: int = 5,
    starts: int | None = None,
    rng: Any = None,
) -> Identification:
    """Find the changes of mass and stiffness that explain measured modes, with their intervals.

    Global searches are followed by least squares, which also starts from the unchanged frame and
    from random points. If the fit is poor, other numberings of the modes are tried.

    Parameters
    ----------
    variables, ranges, weights
        As for `Updating`. A mode's errors are divided by the root of its relative weight, and a
        weight of 0 leaves it out.
    baseline
        An earlier test of the same frame. The changes are then those between the two tests, and
        errors of the model largely cancel. Only the modes and sensors in both are compared. The
        result's `verdict` says whether the frame has changed, and where.
    frequency_error, shape_error
        One standard error of one test, as a share of each frequency and of each shape's largest
        entry.
    misfit
        With "paper", `x` minimises `Updating`'s misfit instead. The intervals still come from least
        squares, and are widened to hold `x`.
    method, runs, rng
        For the global searches, as in `pswarm.repeat`.
    starts
        The random starts of least squares: by default 60, and fewer above ten variables.

    Examples
    --------
    >>> test = Frame([2, 1], [700, 500]).modes()
    >>> found = identify(Frame([2, 1], [1000, 500]), test, ["k1", "k2"], rng=0)
    >>> round(float(found.x[0]), 4), bool(found.determined.all())
    (-0.3, True)

    With a baseline, a model that is too stiff gives the same answer.

    >>> earlier = Frame([2, 1], [1000, 500]).modes()
    >>> found = identify(Frame([2, 1], [1200, 550]), test, ["k"], baseline=earlier, rng=0)
    >>> round(float(found.x[0]), 2), found.changed.tolist()
    (-0.3, [True, False])
    """
    checks.choice("misfit", misfit, MISFITS)
    errors = (
        checks.positive("frequency_error", frequency_error),
        checks.positive("shape_error", shape_error),
    )
    generator = np.random.default_rng(rng)
    problem = Updating(frame, measured, variables, weights)
    box = np.log1p(limits(problem, ranges))
    points = _starts(box, starts, generator)

    change = None if baseline is None else Change(problem, baseline, errors)
    if change is None:
        fit = best_numbered(Fit(Residuals(problem, *errors), box, points), points)
        before, earlier, later = frame, None, fit.residuals.problem.measured
        z = Z
    else:
        fit = Fit(change, box, points)
        before, earlier, later = change.before, change.earlier, change.later
        z = z_for_all(int(fit.free.sum()))
    chosen, searches = _search(fit, misfit, method, runs, generator)

    intervals = Intervals(fit, chosen, z)
    rival = None if change else with_smaller_changes(fit)
    mismatch = change.mismatch if change else ""
    unexplained = fit.poor and _unexplained(fit)
    if mismatch or rival or unexplained:
        intervals.determined[:] = False
    names = [name for name, free in zip(problem.variables, fit.free, strict=True) if free]
    return Identification(
        **vars(intervals),
        variables=problem.variables,
        x=np.expm1(chosen),
        before=before,
        frame=Updating(before, later, variables).updated(np.expm1(chosen)),
        fixed=~fit.free,
        inseparable=inseparable(fit, names),
        alternatives=np.expm1(fit.solutions(z))[1:],
        measured=later,
        renumbered=_renumbered(measured, later),
        misnumbered=_renumbered(later, rival),
        baseline=earlier,
        baseline_renumbered=_renumbered(baseline, earlier),
        mismatch=printable(mismatch),
        p_unchanged=change.p_unchanged if change else np.nan,
        p_frequencies=change.p_frequencies if change else np.nan,
        unexplained=unexplained,
        errors=errors,
        chi2=fit.chi2,
        freedom=fit.freedom,
        poor=fit.poor,
        searches=searches,
    )


def _starts(box: ndarray, count: int | None, generator: np.random.Generator) -> list[ndarray]:
    """The unchanged frame, and random points within a factor of 4 of it, however wide the box."""
    unchanged = np.zeros(len(box))
    middle = np.clip(unchanged, *box.T)
    low, high = np.clip([middle - 1.4, middle + 1.4], *box.T)
    if count is None:
        count = max(2, min(60, 600 // len(box)))
    return [unchanged, *generator.uniform(low, high, (checks.whole("starts", count, 0), len(box)))]


def _search(
    fit: Fit, misfit: str, method: str | Method, runs: int, generator: np.random.Generator
) -> tuple[ndarray, Runs]:
    """Add the results of global searches to `fit`, and return the best θ by the chosen misfit."""
    low, high = np.expm1(fit.box).T

    def cost(x: ndarray) -> Any:
        return fit.residuals.cost(np.log1p(x.T.clip(low, high)).T)

    # The paper's misfit is not smooth, so its search gets no help from least squares.
    objective, budget = (fit.residuals.problem, 10_000) if misfit == "paper" else (cost, 1000)
    searches = repeat(
        objective,
        np.c_[low, high],
        method=method,
        runs=runs,
        maxfun=budget,
        rng=generator,
        vectorized=True,
    )
    ends = np.log1p(searches.x.clip(low, high))
    fit.descend(list(ends))
    if misfit == "paper":
        return ends[searches.fun.argmin()], searches
    return fit.best, searches


def _unexplained(given: Fit) -> bool:
    """Whether no change of the stiffnesses, however large, explains the data.

    Errors that were stated too small also spoil the fit to real damage. So short of a gross misfit
    in the shapes, a fit explains a change that moved the frequencies if it removes most of χ².
    """
    residuals, own = given.residuals, given.residuals.problem
    variables = sorted({*own.variables, *(f"k{k + 1}" for k in range(own.frame.storeys))})
    wide = Residuals(Updating(own.frame, own.measured, variables, own.weights), *residuals.errors)
    fit = wide_fit(wide)
    reached = dict(zip(own.variables, given.best, strict=True))  # a better start after a heavy loss
    fit.descend([np.array([reached.get(name, 0.0) for name in variables])])
    if fit.poor and len(variables) <= 30:  # a storey that has nearly failed is a minimum far away
        fit.descend(list(np.log(0.1) * np.eye(len(variables))))
    gross = wide.shape_cost(fit.best) > GROSS**2 * max(fit.freedom, 2)
    if not isinstance(residuals, Change):
        return gross
    explained = fit.chi2 < wide.cost(wide.unchanged) / 2 and residuals.p_frequencies < WHOLE_FRAME
    return residuals.p_unchanged < WHOLE_FRAME and fit.poor and (gross or not explained)


def _renumbered(stated: Modes | None, used: Modes | None) -> dict[int, int]:
    if stated is None or used is None:
        return {}
    pairs = zip(stated.numbers.tolist(), used.numbers.tolist(), strict=True)
    return {old: new for old, new in pairs if old != new}
