"""Comparing a test with an earlier one, so that the errors of the model cancel.

The model's masses and stiffnesses are first tuned to the earlier test. The difference between the
tests is then added to the tuned model's own modes. If nothing has changed, the result is those
modes plus the noise of both tests, however wrong the model is. Fitting it gives the change alone.
"""

from dataclasses import replace

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy import stats
from scipy.linalg import block_diag

from . import pairing, uncertainty
from .fitting import WIDEST, Fit
from .frame import Frame, Modes, Updating
from .residuals import Residuals

MASS_DOUBT = 0.1  # how far a mass of the model may be off, as one standard error
STIFFNESS_DOUBT = 0.2  # the same for a stiffness, beside the others: all may be off together
MOST_UNEVEN = 3  # the ratio of the tuning's largest factor on a stiffness to its smallest
MOST_SCALED = 5  # their typical factor, up or down: mode 2 taken for mode 1 needs about 9
STEP = 1e-3  # for slopes by differences, in standard errors

Errors = tuple[float, float]  # of a frequency and of a shape


class _Tuning(Residuals):
    """A test's residuals, and a gentle pull towards the model for whatever the test cannot see."""

    def __init__(self, problem: Updating, frequency_error: float, shape_error: float) -> None:
        super().__init__(problem, frequency_error, shape_error)
        storeys = problem.frame.storeys
        on_masses = np.eye(storeys) / MASS_DOUBT
        on_stiffnesses = (np.eye(storeys) - 1 / storeys) / STIFFNESS_DOUBT
        self.pull = block_diag(on_masses, on_stiffnesses)[:, problem.columns]
        self.data += len(problem.columns) - 1

    def __call__(self, theta: ndarray) -> ndarray:
        return np.concatenate([super().__call__(theta), self.pull @ theta])

    def slopes(self, theta: ndarray) -> ndarray:
        return np.vstack([super().slopes(theta), self.pull])


def _tune(
    frame: Frame, test: Modes, variables: list[str], errors: Errors, weights: ArrayLike = ()
) -> Fit:
    residuals = _Tuning(Updating(frame, test, variables, weights), *errors)
    count = len(residuals.problem.variables)
    return Fit(residuals, np.tile([-WIDEST, WIDEST], (count, 1)), [np.zeros(count)])


def _paired(fit: Fit) -> Fit:
    return pairing.best_numbered(fit, [np.zeros(len(fit.box))])


def _mismatch(tuning: Fit) -> str:
    """Why a tuning of all masses and stiffnesses casts doubt on the model, or "" if it does not."""
    _, stiffnesses = np.split(tuning.best, 2)
    factors = np.exp(stiffnesses)
    typical = np.median(factors)
    if tuning.on_edge(tuning.best).any():
        return f"the tuning stopped at the limit, a factor of {np.exp(WIDEST):.0f}"
    if max(typical, 1 / typical) > MOST_SCALED:
        return f"the tuning multiplied the stiffnesses by about {typical:.2g}"
    if factors.max() / factors.min() > MOST_UNEVEN:
        return (
            f"the tuning multiplied k{factors.argmax() + 1} by {factors.max():.2f}, "
            f"but k{factors.argmin() + 1} by {factors.min():.2f}"
        )
    if tuning.poor:
        return (
            f"χ² is still {tuning.chi2:,.1f}, where a sound model and the stated errors "
            f"would give about {max(tuning.freedom, 1)}"
        )
    return ""


class Change(Residuals):
    """The residuals of the change since `baseline`, in standard errors of a difference.

    Attributes
    ----------
    earlier, later
        The two tests, with their modes paired with the frame's.
    before
        The given frame, with its stiffnesses alone tuned to the earlier test.
    mismatch
        How the model contradicts the earlier test, if it does.
    """

    def __init__(self, problem: Updating, baseline: Modes, errors: Errors) -> None:
        tuning = _paired(_tune(problem.frame, baseline, ["m", "k"], errors))
        model = tuning.frame()
        self.mismatch = _mismatch(tuning)
        self.earlier = tuning.residuals.problem.measured
        again = _paired(_tune(model, problem.measured, ["m", "k"], errors, problem.weights))
        self.later = again.residuals.problem.measured
        self.before = _tune(problem.frame, self.earlier, ["k"], errors).frame()

        weights = np.where(np.isin(self.later.numbers, self.earlier.numbers), problem.weights, 0)
        if not weights.any():
            raise ValueError(
                f"the baseline has modes {self.earlier.numbers.tolist()}, and none of them is "
                f"among those to be fitted, {self.later.numbers[problem.weights > 0].tolist()}"
            )

        def on(frame: Frame) -> Updating:
            aim = _carried_over(frame, self.earlier, self.later)
            return Updating(frame, aim, problem.variables, weights)

        super().__init__(on(model), errors[0] * 2**0.5, errors[1] * 2**0.5)
        # Models a small step from the tuned one, along each axis of the doubt that is left in it
        steps = STEP * uncertainty.axes(tuning.slopes(tuning.best) / tuning.stretch).T
        neighbours = [tuning.residuals.problem.updated(np.expm1(tuning.best + s)) for s in steps]
        self._neighbours = [Residuals(on(each), *self.errors) for each in neighbours]

    def p_unchanged(self) -> float:
        """At most how often noise alone would make two tests of one frame differ so much.

        No fit is needed. The frequencies are also tested by themselves, since many noisy entries of
        shapes can drown them, and the smaller p-value is doubled to pay for the second look.
        """
        squares = self(np.zeros(len(self.problem.variables))) ** 2
        modes = len(self.which)
        of_everything = stats.chi2.sf(squares.sum(), self.data)
        of_frequencies = stats.chi2.sf(squares[:modes].sum(), modes)
        return float(min(1, 2 * of_everything, 2 * of_frequencies))

    def model_errors(self, theta: ndarray) -> ndarray:
        """These vanish if nothing has changed, and grow with the change."""
        own = self(theta)
        return np.column_stack([(other(theta) - own) / STEP for other in self._neighbours])


def shared(test: Modes, other: Modes) -> Modes:
    """`test`, with NaN for each frequency and entry of a shape that `other` cannot match."""
    frequencies = np.full_like(test.frequencies, np.nan, dtype=float)
    shapes = np.full_like(test.shapes, np.nan, dtype=float)
    _, own, others = np.intersect1d(test.numbers, other.numbers, return_indices=True)
    frequencies[own] = test.frequencies[own]
    shapes[own] = np.where(np.isnan(other.shapes[others]), np.nan, test.shapes[own])
    return replace(test, frequencies=frequencies, shapes=shapes)


def _carried_over(frame: Frame, earlier: Modes, later: Modes) -> Modes:
    """The frame's own modes, changed as the later test differs from the earlier one.

    There is a row for each later mode. One that the earlier test lacks is left as the frame has it.
    """
    own = frame.modes(later.numbers.max())
    result = shared(later, earlier)
    for row, number in enumerate(later.numbers):
        if number not in earlier.numbers:
            result.frequencies[row] = own.frequencies[number - 1]
            continue
        old_row = earlier.numbers.tolist().index(number)
        result.frequencies[row] *= own.frequencies[number - 1] / earlier.frequencies[old_row]
        sensed = np.isfinite(result.shapes[row])
        old = earlier.shapes[old_row, sensed]
        new = result.shapes[row, sensed]
        if sensed.sum() > 1 and old.any() and new.any():
            model = own.shapes[number - 1, sensed]
            result.shapes[row, sensed] = _like(model, old) + _like(new, old) - old
        else:
            result.shapes[row] = np.nan
    return result


def _like(shape: ndarray, other: ndarray) -> ndarray:
    """A shape with the length and the sign of another."""
    factor = np.linalg.norm(other) / np.linalg.norm(shape).clip(1e-100)
    return shape * np.copysign(factor, shape @ other)
