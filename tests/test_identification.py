"""Fitting made-up tests, whose true damage we know."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from pswarm.structures import Frame, Modes, Updating, identify
from pswarm.structures.fitting.residuals import Residuals

FOUR = Frame([3, 3, 2, 2], [900, 800, 700, 500])
DAMAGE = np.array([-0.25, 0.1, -0.1, 0.3])
TALL = Frame(np.full(18, 2e4), np.linspace(1.2e8, 4e7, 18))
TALL_DAMAGE = np.random.default_rng(0).uniform(-0.15, 0.3, 18)


@pytest.fixture
def quick(any_seed):
    return {"runs": 1, "rng": any_seed, "method": "random"}


def measure(frame, damage, modes, floors=None, numbers=None):
    true, which = Frame(frame.masses, frame.stiffnesses * (1 + damage)).modes(), np.array(modes) - 1
    shapes = true.shapes[which].copy()
    if floors is not None:
        shapes[:, ~np.isin(np.arange(1, frame.storeys + 1), floors)] = np.nan
    return Modes(true.frequencies[which], shapes, np.array(numbers or modes))


def test_the_slopes_are_those_of_the_residuals():
    measured = measure(FOUR, DAMAGE, [1, 2, 4], [1, 2, 4])
    measured.shapes[1] = np.nan
    residuals = Residuals(Updating(FOUR, measured, ["k", "m2-m4"], [1, 2, 3]), 0.01, 0.05)
    theta = np.random.default_rng(1).normal(0, 0.2, 7)
    np.testing.assert_allclose(residuals.slopes(theta), approx_fprime(theta, residuals), atol=1e-4)


def test_eighteen_storeys_are_recovered_from_seven_sensors(any_seed):
    found = identify(
        TALL,
        measure(TALL, TALL_DAMAGE, [1, 2, 3, 4], [1, 4, 7, 9, 12, 15, 18]),
        ["k"],
        rng=any_seed,
    )
    assert found.x == pytest.approx(TALL_DAMAGE, abs=1e-3) and not found.poor


def test_too_many_unknowns_are_called_undetermined_and_the_truth_is_covered(quick):
    found = identify(TALL, measure(TALL, TALL_DAMAGE, [1]), ["k", "m16-m18"], **quick)
    truth = np.r_[TALL_DAMAGE, 0, 0, 0]
    assert not found.determined[-6:].any() and ((found.low <= truth) & (truth <= found.high)).all()


def test_scaling_everything_together_is_named_as_inseparable(quick):
    found = identify(
        FOUR, measure(FOUR, DAMAGE, [1, 2, 3, 4]), ["m", "k"], shape_error=0.005, **quick
    )
    assert found.inseparable == [pytest.approx(dict.fromkeys(found.variables, 1))]
    assert not found.determined.any() and (found.low == -0.5).all()


def test_frequencies_alone_have_two_solutions_and_both_are_listed(quick):
    # Two unit masses have ω₁²ω₂² = k₁k₂ and ω₁² + ω₂² = k₁ + 2k₂, so (k₁, k₂) ~ (2k₂, k₁/2).
    frame = Frame([1, 1], [1, 1])
    found = identify(frame, measure(frame, np.zeros(2), [1, 2], []), ["k"], (-1, 1.5), **quick)
    assert found.x == pytest.approx([0, 0], abs=1e-6) and not found.determined.any()
    np.testing.assert_allclose(found.alternatives, [[1, -0.5]], atol=1e-6)


@pytest.mark.parametrize(
    ("true", "stated"),
    [([1, 2, 4], [1, 2, 3]), ([2, 3], [1, 2]), ([1, 2], [1, 3]), ([1, 2, 3], [1, 2, 3])],
)
def test_a_missed_or_misnumbered_mode_is_paired_by_its_shape(true, stated, quick):
    found = identify(FOUR, measure(FOUR, DAMAGE, true, [1, 2, 3], stated), ["k"], **quick)
    assert found.renumbered == {a: b for a, b in zip(stated, true, strict=True) if a != b}
    assert found.x == pytest.approx(DAMAGE, abs=1e-6)


def test_the_wrong_variables_give_a_poor_fit(quick):
    found = identify(FOUR, measure(FOUR, DAMAGE, [1, 2, 3, 4]), ["k2"], **quick)
    assert found.poor and not found.renumbered


def test_a_weight_divides_a_modes_squared_error():
    measured = measure(FOUR, np.zeros(4), [1, 2], [])
    measured.frequencies[:] *= np.exp([0.01, 0.02])  # one and two standard errors
    residuals = Residuals(Updating(FOUR, measured, ["k"], [3, 1]), 0.01, 0.05)
    assert residuals.cost(np.zeros(4)) == pytest.approx(1.5 * 1**2 + 0.5 * 2**2)


def test_a_poor_fits_interval_follows_its_scatter_and_not_the_stated_errors(quick):
    measured = measure(FOUR, DAMAGE, [1, 2, 3, 4], [])
    fits = [identify(FOUR, measured, ["k2"], frequency_error=e, **quick) for e in (1e-3, 1e-4)]
    assert [(fit.poor, fit.freedom) for fit in fits] == [(True, 4 - 1)] * 2
    assert fits[0].high - fits[0].low == pytest.approx(fits[1].high - fits[1].low, rel=1e-4)


def test_a_variable_on_its_limit_or_fixed_is_not_determined(quick):
    ranges = [(-0.24, 0.5), (0.1, 0.1), (-0.5, 0.5), (-0.5, 0.5)]
    found = identify(FOUR, measure(FOUR, DAMAGE, [1, 2, 3, 4]), ["k"], ranges, **quick)
    assert found.determined.tolist() == [False, False, True, True]


def test_the_papers_misfit_is_a_choice_and_a_weight_of_zero_holds_a_mode_back(any_seed):
    measured = measure(FOUR, DAMAGE, [1, 2, 3, 4])
    measured.frequencies[3] *= 1.3
    for misfit in "paper", "least-squares":
        found = identify(
            FOUR, measured, ["k"], weights=[1, 1, 1, 0], misfit=misfit, runs=1, rng=any_seed
        )
        assert found.x == pytest.approx(DAMAGE, abs=1e-4) and not found.poor


@pytest.mark.slow
@pytest.mark.parametrize(("modes", "floors"), [([1, 2, 3], [1, 2, 3, 4]), ([1, 2], [1, 2, 4])])
def test_the_intervals_cover_the_truth_as_often_as_they_claim(modes, floors, quick):
    generator, true, covered, poor = (
        np.random.default_rng(2),
        measure(FOUR, DAMAGE, modes, floors),
        [],
        [],
    )
    peaks = np.nanmax(np.abs(true.shapes), axis=1, keepdims=True)
    for _ in range(100):
        frequencies = true.frequencies * generator.normal(1, 0.005, len(modes))
        shapes = true.shapes + peaks * generator.normal(0, 0.05, true.shapes.shape)
        found = identify(
            FOUR, Modes(frequencies, shapes, true.numbers), ["k"], (-0.9, 2), starts=2, **quick
        )
        covered.append((found.low <= DAMAGE) & (found.high >= DAMAGE))
        poor.append(found.poor)
    assert (
        0.915 < np.mean(covered) < 0.985
        and np.mean(covered, axis=0).min() > 0.87
        and sum(poor) <= 4
    )
