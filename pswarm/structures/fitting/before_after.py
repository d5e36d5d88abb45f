"""Comparing a test with an earlier one, so that the errors of the model cancel.

The model's masses and stiffnesses are first tuned to the earlier test. The difference between the
tests is then added to the tuned model's own modes. If nothing has changed, the result is those
modes plus the noise of both tests, however wrong the model is. Fitting it gives the change alone.
"""

from dataclasses import replace

import numpy as np
from numpy import ndarray
from scipy import stats
from scipy.linalg import block_diag

from ..frame import Frame, Modes, Updating
from .intervals import error_axes
from .least_squares import WIDEST, Fit, wide_fit
from .mode_numbering import best_numbered
from .residuals import Residuals

MASS_ERROR = 0.1  # how far a mass of the model may be off, as one standard error
STIFFNESS_ERROR = 0.2  # the same for a stiffness, beside the others: all may be off together
MOST_UNEVEN = 3  # the largest plausible ratio between the factors that tune two stiffnesses
MOST_SCALED = 5  # the largest plausible median factor; mode 2 taken for mode 1 needs about 9
STEP = 1e-3  # for finite differences, in standard errors

Errors = tuple[float, float]  # of a frequency and of a shape


class _Tuning(Residuals):
    """A test's residuals, and a weak prior that holds at the model whatever the test cannot see."""

    def __init__(self, problem: Updating, frequency_error: float, shape_error: float) -> None:
        super().__init__(problem, frequency_error, shape_error)
        storeys = problem.frame.storeys
        on_masses = np.eye(storeys) / MASS_ERROR
        on_stiffnesses = (np.eye(storeys) - 1 / storeys) / STIFFNESS_ERROR
        self.prior = block_diag(on_masses, on_stiffnesses)[:, problem.columns]
        self.data += len(problem.columns) - 1

    def __call__(self, theta: ndarray) -> ndarray:
        return np.concatenate([super().__call__(theta), self.prior @ theta])

    def slopes(self, theta: ndarray) -> ndarray:
        return np.vstack([super().slopes(theta), self.prior])


def _tune(problem: Updating, errors: Errors) -> Fit:
    """The model tuned to a test, whose modes are renumbered if their shapes call for it."""
    fit = wide_fit(_Tuning(problem, *errors))
    return best_numbered(fit, [fit.residuals.unchanged])


def _same_frequencies(test: Modes, other: Modes, error: float) -> bool:
    same_modes = np.array_equal(test.numbers, other.numbers)
    return same_modes and np.allclose(test.frequencies, other.frequencies, rtol=5 * error)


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
    p_unchanged, p_frequencies
        As for `Identification`. They need no fit.
    """

    def __init__(self, problem: Updating, baseline: Modes, errors: Errors) -> None:
        tuning = _tune(Updating(problem.frame, baseline, ["m", "k"]), errors)
        model = tuning.residuals.frame(tuning.best)
        self.mismatch = _mismatch(tuning)
        self.earlier = tuning.residuals.problem.measured
        test = problem.measured
        if _same_frequencies(test, baseline, errors[0]):  # or a faulty sensor could renumber them
            self.later = replace(test, numbers=self.earlier.numbers)
        else:
            again = _tune(Updating(model, test, ["m", "k"], problem.weights), errors)
            self.later = again.residuals.problem.measured
        stiffnesses = _Tuning(Updating(problem.frame, self.earlier, ["k"]), *errors)
        self.before = stiffnesses.frame(wide_fit(stiffnesses).best)

        weights = np.where(np.isin(self.later.numbers, self.earlier.numbers), problem.weights, 0)
        if not weights.any():
            raise ValueError(
                f"the baseline has modes {self.earlier.numbers.tolist()}, and none of them is "
                f"among those to be fitted, {self.later.numbers[problem.weights > 0].tolist()}"
            )

        def on(frame: Frame) -> Updating:
            aim = _with_change(frame, self.earlier, self.later)
            return Updating(frame, aim, problem.variables, weights)

        super().__init__(on(model), errors[0] * 2**0.5, errors[1] * 2**0.5)
        # Models a small step from the tuned one, along each axis of its error ellipsoid
        steps = STEP * error_axes(tuning, tuning.best).T
        neighbours = [tuning.residuals.frame(tuning.best + step) for step in steps]
        self._neighbours = [Residuals(on(each), *self.errors) for each in neighbours]

        squares = self(self.unchanged) ** 2
        modes = len(self.which)
        self.p_frequencies = float(stats.chi2.sf(squares[:modes].sum(), modes))
        # Many noisy entries of shapes can drown the frequencies, so those are also tested alone.
        # Doubling the smaller p-value is Bonferroni's correction for making two tests.
        p_everything = float(stats.chi2.sf(squares.sum(), self.data))
        self.p_unchanged = min(1.0, 2 * p_everything, 2 * self.p_frequencies)

    def model_errors(self, theta: ndarray) -> ndarray:
        """These vanish if nothing has changed, and grow with the change."""
        own = self(theta)
        return np.column_stack([(other(theta) - own) / STEP for other in self._neighbours])


def shared_shapes(test: Modes, other: Modes) -> ndarray:
    """The shapes of `test`, with NaN for each entry that `other` lacks."""
    shapes = np.full(test.shapes.shape, np.nan)
    _, own, others = np.intersect1d(test.numbers, other.numbers, return_indices=True)
    shapes[own] = np.where(np.isnan(other.shapes[others]), np.nan, test.shapes[own])
    return shapes


def _with_change(frame: Frame, earlier: Modes, later: Modes) -> Modes:
    """The frame's own modes, changed as the later test differs from the earlier one.

    There is a row for each later mode. One that the earlier test lacks is left as the frame has it.
    """
    own = frame.modes(later.numbers.max())
    result = Modes(own.frequencies[later.numbers - 1], shared_shapes(later, earlier), later.numbers)
    both = np.intersect1d(later.numbers, earlier.numbers, return_indices=True)
    for number, row, old_row in zip(*both, strict=True):
        result.frequencies[row] *= later.frequencies[row] / earlier.frequencies[old_row]
        sensed = np.isfinite(result.shapes[row])
        old = earlier.shapes[old_row, sensed]
        new = result.shapes[row, sensed]
        if sensed.sum() > 1 and old.any() and new.any():
            model = own.shapes[number - 1, sensed]
            result.shapes[row, sensed] = _scaled_to(model, old) + _scaled_to(new, old) - old
        else:
            result.shapes[row] = np.nan
    return result


def _scaled_to(shape: ndarray, other: ndarray) -> ndarray:
    """A shape with the length and the sign of another."""
    factor = np.linalg.norm(other) / np.linalg.norm(shape).clip(1e-100)
    return shape * np.copysign(factor, shape @ other)
