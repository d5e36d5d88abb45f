"""Fitting a frame to a vibration test, and saying how sure the answer is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy import optimize, stats

from .._repeat import Runs, repeat
from ..engine import checks
from ..methods import Method
from . import pairing, uncertainty
from .frame import Frame, Modes, Updating
from .residuals import Residuals

MISFITS = ("least-squares", "paper")
WEAKEST = -0.999  # a range may reach −1, but nothing can lose all its mass or stiffness
POOR = 0.01  # a fit is poor if the stated errors would leave so large a χ² less often than this


@dataclass(frozen=True, eq=False)
class Identification:
    """What `identify` found. Arrays have a relative change for each variable.

    Attributes
    ----------
    variables, x, frame
        The variables' names, their best changes, and the updated frame.
    low, high
        A 95% interval for each, cut off at its range. It covers the `alternatives` too.
    determined
        Whether the data alone hold it to about ±20%, and the answer is not on its range's limit.
    inseparable
        Joint changes that the data hardly notice, as the relative step of each variable in them.
    alternatives
        Distinct solutions that fit about as well, one in each row.
    measured, renumbered
        The modes as they were paired with the frame's, and {stated: used} for any that differ.
    chi2, freedom, poor
        The least sum of squared residuals, the data less the unknowns that they fix, and whether
        the fit is worse than the stated errors allow. If so, the intervals are widened to match.
    searches
        The runs of the global search.
    """

    variables: list[str]
    x: ndarray
    frame: Frame
    low: ndarray
    high: ndarray
    determined: ndarray
    inseparable: list[dict[str, float]]
    alternatives: ndarray
    measured: Modes
    renumbered: dict[int, int]
    chi2: float
    freedom: int
    poor: bool
    searches: Runs


class _Fit:
    """Least squares from many starts, within a box of θ, for one numbering of the modes."""

    def __init__(self, residuals: Residuals, box: ndarray, starts: Sequence[ndarray]) -> None:
        self.residuals, self.box, self.free = residuals, box, box[:, 0] < box[:, 1]
        self.ends: list[tuple[float, ndarray]] = []
        self.descend(starts)

    def descend(self, starts: Sequence[ndarray]) -> None:
        def whole(part: ndarray) -> ndarray:
            theta = self.box[:, 0].copy()
            theta[self.free] = part
            return theta

        low, high = self.box[self.free].T
        for start in starts:
            part = np.clip(start[self.free], low, high)
            if len(part):  # the solver's first step is as long as its start, so shift that from 0
                part = (
                    optimize.least_squares(
                        lambda z: self.residuals(whole(z - 1)),
                        part + 1,
                        lambda z: self.slopes(whole(z - 1)),
                        (low + 1, high + 1),
                        ftol=1e-12,
                        xtol=1e-12,
                        gtol=1e-9,
                        max_nfev=100 if len(part) > 50 else 300,
                    ).x
                    - 1
                )
            self.ends.append((float(self.residuals.cost(whole(part))), whole(part)))
        self.chi2 = min(cost for cost, _ in self.ends)
        tied = (theta for cost, theta in self.ends if cost <= self.chi2 * (1 + 1e-6) + 1e-6)
        self.best = min(tied, key=lambda theta: theta @ theta)  # the least change that will do
        inside = (np.abs(self.box - self.best[:, None]) > 1e-6).all(axis=1)
        seen = np.linalg.svd(self.residuals.slopes(self.best)[:, inside], compute_uv=False) > 1e-6
        self.freedom = self.residuals.data - int(seen.sum())
        self.poor = bool(self.chi2 > stats.chi2.isf(POOR, max(self.freedom, 1)))
        self.stretch = (self.chi2 / max(self.freedom, 1)) ** 0.5 if self.poor else 1.0

    def slopes(self, theta: ndarray) -> ndarray:
        return self.residuals.slopes(theta)[:, self.free]

    def margins(self, theta: ndarray) -> ndarray:
        found = np.zeros(len(theta))
        if self.free.any():
            found[self.free] = uncertainty.margins(self.slopes(theta) / self.stretch)
        return found

    def solutions(self) -> list[ndarray]:
        """The best end, and then the others that fit as well and lie beyond a ridge."""
        limit, found = self.chi2 + (uncertainty.Z * self.stretch) ** 2, [self.best]
        for cost, theta in sorted(self.ends, key=lambda end: end[0]):
            if cost <= limit and all(self.residuals.cost((theta + t) / 2) > limit for t in found):
                found.append(theta)
        return found


def limits(problem: Updating, ranges: ArrayLike) -> ndarray:
    """`problem.bounds`, but a range may reach down to −1."""
    return problem.bounds(np.where(np.equal(ranges, -1), WEAKEST, ranges))


def identify(
    frame: Frame,
    measured: Modes,
    variables: Sequence[str],
    ranges: ArrayLike = (-0.5, 0.5),
    *,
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
    frequency_error, shape_error
        One standard error, as a share of each frequency and of each shape's largest entry.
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
    """
    checks.choice("misfit", misfit, MISFITS)
    errors = (
        checks.positive("frequency_error", frequency_error),
        checks.positive("shape_error", shape_error),
    )
    problem, generator = Updating(frame, measured, variables, weights), np.random.default_rng(rng)
    box = np.log1p(limits(problem, ranges))
    nothing, count = np.zeros(len(box)), len(box)

    def numbered(numbers: ndarray) -> Residuals:
        return Residuals(
            Updating(frame, replace(measured, numbers=numbers), variables, weights), *errors
        )

    # Random starts keep within a factor of 4 of the middle, however wide the ranges are.
    middle = np.clip(nothing, *box.T)
    near = np.clip([middle - 1.4, middle + 1.4], *box.T)
    drawn = max(2, min(60, 600 // count)) if starts is None else checks.whole("starts", starts, 0)
    points = [nothing, *generator.uniform(near[0], near[1], (drawn, count))]
    fit = _Fit(numbered(measured.numbers), box, points)
    if fit.poor:
        rivals = [_Fit(numbered(each), box, points[:3]) for each in pairing.others(frame, measured)]
        rival = min(rivals, key=lambda each: each.chi2, default=fit)
        if rival.chi2 < fit.chi2 / 4:
            fit = rival
            fit.descend(points[3:])

    problem = fit.residuals.problem
    low, high = np.expm1(box).T

    def cost(x: ndarray) -> Any:
        return fit.residuals.cost(np.log1p(x.T.clip(low, high)).T)

    # The paper's misfit has corners, so its search gets no help from least squares.
    objective, budget = (problem, 10_000) if misfit == "paper" else (cost, 1000)
    searches = repeat(
        objective,
        np.c_[low, high],
        method=method,
        runs=runs,
        maxfun=budget,
        rng=generator,
        vectorized=True,
    )
    fit.descend(list(np.log1p(searches.x.clip(low, high))))
    chosen = (
        np.log1p(searches.x[searches.fun.argmin()].clip(low, high))
        if misfit == "paper"
        else fit.best
    )
    return _report(fit, chosen, measured, searches)


def _report(fit: _Fit, chosen: ndarray, stated: Modes, searches: Runs) -> Identification:
    problem, solutions = fit.residuals.problem, fit.solutions()
    margins = np.array([fit.margins(theta) for theta in solutions])
    low = np.minimum((solutions - margins).min(axis=0), chosen)
    high = np.maximum((solutions + margins).max(axis=0), chosen)
    inside = (np.abs(fit.box - chosen[:, None]) > 1e-6).all(axis=1)
    names = [name for name, free in zip(problem.variables, fit.free, strict=True) if free]
    pairs = zip(stated.numbers.tolist(), problem.measured.numbers.tolist(), strict=True)
    return Identification(
        variables=problem.variables,
        x=np.expm1(chosen),
        frame=problem.updated(np.expm1(chosen)),
        low=np.expm1(low.clip(*fit.box.T)),
        high=np.expm1(high.clip(*fit.box.T)),
        determined=(high - low <= uncertainty.DETERMINED) & inside,
        inseparable=uncertainty.inseparable(fit.slopes(fit.best) / fit.stretch, names)
        if names
        else [],
        alternatives=np.expm1(solutions)[1:],
        measured=problem.measured,
        renumbered={old: new for old, new in pairs if old != new},
        chi2=fit.chi2,
        freedom=fit.freedom,
        poor=fit.poor,
        searches=searches,
    )
