"""What a fit says of its limits, of frequencies alone, and of the change between two tests."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from pswarm.chapters.quadratic.answers import changes
from pswarm.structures import Frame, Modes, identify

FIVE = Frame([20, 32, 30, 35, 34], [78, 48, 53, 43, 60])
FOUR = Frame([3.5, 2.7, 2.7, 1.8], [68, 68, 68, 68])
WIDE = (-0.9, 2)
ASSUMED = "This assumes unchanged masses, and errors of 0.5% in a frequency and 5% in a shape."


@pytest.fixture
def fit(any_seed):
    def run(frame, test, *ranges, variables=("k",), starts=2, **how):
        how |= {"runs": 1, "method": "random", "rng": any_seed, "starts": starts}
        return identify(frame, test, variables, *ranges, **how)

    return run


def damaged(frame, by):
    return Frame(frame.masses, frame.stiffnesses * (1 + np.array(by)))


def at_floors(test, floors):
    sensed = np.isin(np.arange(1, test.shapes.shape[1] + 1), floors)
    return replace(test, shapes=np.where(sensed, test.shapes, np.nan))


def noisy(test, generator):
    """With the default errors, and with each shape in a scale and sign of its own."""
    count = len(test.numbers)
    shapes = test.shapes + generator.normal(0, 0.05, test.shapes.shape)
    shapes *= generator.choice([-30, 0.2], (count, 1))
    return Modes(test.frequencies * generator.normal(1, 0.005, count), shapes, test.numbers)


def without_sizes(verdict):
    return re.sub(r" \([^)]*\)", "", verdict)


def covers(found, truth):
    return (found.low - 1e-6 <= truth) & (truth <= found.high + 1e-6)


@pytest.mark.parametrize(
    ("frame", "truth", "ranges"),
    [
        (FIVE, [0, -0.55, 0, 0, 0], (-0.5, 0.5)),
        (FIVE, [0, 0, 0, 0.8, 0], (-0.5, 0.5)),
        (FIVE, [0, 0, 0.3, 0, 0], (-0.9, 0)),
        (FOUR, [-0.71, 0, 0, 0], (-0.5, 0.5)),
    ],
)
def test_a_limit_is_named_first_and_no_interval_excludes_the_truth(frame, truth, ranges, fit):
    found = fit(frame, damaged(frame, truth).modes(), ranges)
    (k,) = np.flatnonzero(truth)
    assert np.flatnonzero(found.at_limit).tolist() == [k]
    assert str(found).startswith(f"k{k + 1} is at its limit")
    assert "the other values may be wrong" in found.cautions[0]
    assert covers(found, truth).all() and found.lifted == pytest.approx(truth, abs=1e-4)
    assert (np.abs(found.x[found.determined]) < 0.04).all()
    assert ranges[0] - 1e-9 <= found.x.min() and found.x.max() <= ranges[1] + 1e-9


def test_a_sound_storey_that_is_dragged_to_its_limit_is_not_blamed(fit):
    found = fit(FOUR, damaged(FOUR, [-0.71, 0, 0, 0]).modes())
    assert found.x[1] == pytest.approx(-0.5) and found.displaced[1]
    assert "k2: no answer" in str(found) and "k2 at +0.0%" in found.cautions[0]


def test_an_interval_that_a_limit_cuts_off_shows_it(fit):
    found = fit(FIVE, damaged(FIVE, [0, -0.49, 0, 0, 0]).modes())
    assert np.flatnonzero(found.low_cut).tolist() == [1]
    assert not found.high_cut.any() and not found.at_limit.any()
    assert found.interval(1).startswith("−50.0% [cut off] to −4")
    assert found.cautions == ["A range cuts off the interval of k2."]


def test_a_storey_held_tightly_at_no_change_is_determined(fit):
    truth = np.array([0, -0.3, 0, 0, 0])
    exact = damaged(FIVE, truth).modes()
    found = fit(FIVE, exact, (-0.9, 0))
    assert (
        found.determined.all() and not found.at_limit.any() and found.low[truth == 0].min() > -0.05
    )
    generator = np.random.default_rng(0)
    fits = [fit(FIVE, noisy(exact, generator), (-0.9, 0), starts=0) for _ in range(20)]
    assert sum(each.determined.all() for each in fits) >= 18


def test_a_storey_held_loosely_at_no_change_is_at_its_limit(fit):
    test = at_floors(damaged(FOUR, [0.1] * 4).modes(1), [])
    found = fit(FOUR, test, (-0.9, 0))
    assert found.at_limit.all() and not found.determined.any()


@pytest.mark.parametrize("variables", [["k"], ["k1"]])
def test_a_stiff_frames_first_mode_is_not_taken_for_its_second(variables, fit):
    frame = Frame([1] * 8, [1] * 8)
    found = fit(frame, at_floors(damaged(frame, [3] * 8).modes(1), [6, 8]), variables=variables)
    assert not found.renumbered and found.at_limit.all() and (found.x > 0).all()


def test_as_many_frequencies_as_variables_determine_none(fit):
    test = at_floors(FOUR.modes(), [])
    found = fit(FOUR, test)
    assert not found.determined.any() and "no more frequencies than variables" in str(found)
    assert fit(FOUR, test, variables=["k1", "k3"]).determined.all()
    assert fit(FOUR, test.first(1), variables=["k1"]).determined.all()


def test_an_interval_from_frequencies_alone_follows_the_valley_to_its_end(fit):
    # Two unit masses have ω₁²ω₂² = k₁k₂ and ω₁² + ω₂² = k₁ + 2k₂. The two solutions meet at
    # k₁ = 2k₂. Just beside that, no ridge parts them, and the slopes at one miss the other.
    frame = Frame([1, 1], [2.45, 1])
    test = at_floors(frame.modes(), [])
    found = fit(frame, test, starts=10)

    def chi2(k1, k2):
        half = (k1 + 2 * k2) / 2
        squares = half + np.array([-1, 1]) * np.sqrt(half**2 - k1 * k2)
        return np.sum((np.log(squares**0.5 / test.frequencies) / 0.005) ** 2)

    def excess(k1):
        return optimize.minimize_scalar(lambda k2: chi2(k1, k2), bounds=(0.5, 2)).fun - 1.96**2

    lowest = optimize.brentq(excess, 1, 2)
    assert not len(found.alternatives)
    assert found.low[0] == pytest.approx(lowest / 2.45 - 1, abs=0.003)


def simulate(fit, loss, runs):
    """Fits to pairs of tests on frames whose every mass and stiffness is 10% from the model's."""
    generator = np.random.default_rng(3)
    for run in range(runs):
        off = 1 + generator.choice([-0.1, 0.1], (2, 5))
        real = Frame(FIVE.masses * off[0], FIVE.stiffnesses * off[1])
        truth = -loss * (np.arange(5) == run % 5)
        earlier = noisy(real.modes(4), generator)
        later = noisy(damaged(real, truth).modes(4), generator)
        yield truth, fit(FIVE, later, WIDE, baseline=earlier, starts=0)


@pytest.mark.slow
def test_an_undamaged_frame_raises_a_false_alarm_one_time_in_twenty(fit):
    fits = [found for _, found in simulate(fit, 0, 120)]
    alarms = sum(not found.verdict.startswith("No change") for found in fits)
    assert 1 <= alarms <= 11  # a rate of 5% falls outside these one time in fifty
    assert sum(bool(found.mismatch) for found in fits) <= 2


def test_a_loss_of_30_per_cent_is_found_and_the_other_storeys_are_cleared(fit):
    fits = list(simulate(fit, 0.3, 40))
    assert all((found.high[truth < 0] < 0).all() for truth, found in fits)
    assert sum(covers(found, truth).all() for truth, found in fits) >= 35


def test_the_intervals_allow_for_what_the_baseline_leaves_unknown_of_the_model(fit):
    real = Frame(FIVE.masses * [1.1, 0.9, 1.1, 0.9, 0.9], FIVE.stiffnesses)
    truth = [0, -0.6, 0, 0, 0]
    precise = {"frequency_error": 1e-4, "shape_error": 1e-3}
    earlier, later = (at_floors(each.modes(3), [3, 5]) for each in (real, damaged(real, truth)))
    found = fit(FIVE, later, WIDE, baseline=earlier, **precise)
    assert covers(found, truth).all() and found.changed[1]


def test_errors_that_no_shear_frame_can_explain_cancel_too(fit):
    odd = FIVE.modes()
    odd.frequencies[:] *= [1.1, 1, 0.95, 0.97, 1.08]
    odd.shapes[:, 2] *= 1.4  # a sensor with the wrong gain
    assert fit(FIVE, odd, WIDE).poor
    found = fit(FIVE, odd, WIDE, baseline=odd)
    assert found.x == pytest.approx(0, abs=1e-6) and not found.poor


def test_the_intervals_hold_the_noise_of_both_tests_for_all_storeys_at_once(fit):
    one = fit(FIVE, FIVE.modes(), WIDE)
    two = fit(FIVE, FIVE.modes(), WIDE, baseline=FIVE.modes())
    ratio = 2**0.5 * 2.647 / 1.960  # five independent normal errors are all within 2.647 at 96%
    assert np.log1p(two.high) / np.log1p(one.high) == pytest.approx(ratio, rel=0.005)


def test_the_frames_before_and_after_are_the_real_ones_and_keep_the_given_masses(fit):
    real = damaged(FIVE, [1.2, 0.8, 1, 1.1, 0.9])
    after = damaged(real, [0, 0, -0.3, 0, 0])
    found = fit(FIVE, after.modes(), baseline=real.modes())
    assert found.x == pytest.approx([0, 0, -0.3, 0, 0], abs=0.005)
    assert found.before.stiffnesses == pytest.approx(real.stiffnesses, rel=0.01)
    assert found.frame.stiffnesses == pytest.approx(after.stiffnesses, rel=0.01)
    assert (found.frame.masses == FIVE.masses).all()


def test_what_only_one_test_has_is_named_and_a_missed_mode_is_paired(fit):
    every = FIVE.modes()
    earlier = Modes(every.frequencies[[0, 1, 3]], every.shapes[[0, 1, 3]], np.array([1, 2, 3]))
    later = at_floors(damaged(FIVE, [0, -0.3, 0, 0, 0]).modes(4), [1, 2, 4, 5])
    found = fit(FIVE, later, WIDE, baseline=earlier)
    assert found.baseline_renumbered == {3: 4} and not found.renumbered
    assert found.x == pytest.approx([0, -0.3, 0, 0, 0], abs=1e-3)
    assert "only the test has them: mode 3." in str(found)
    assert "only the baseline has them: mode 1's shape at storey 3;" in str(found)


def test_a_baseline_that_cannot_be_compared_is_refused(fit):
    every = FIVE.modes()
    second = Modes(every.frequencies[1:2], every.shapes[1:2], every.numbers[1:2])
    with pytest.raises(ValueError, match=r"baseline has modes \[1\], and none"):
        fit(FIVE, second, baseline=every.first(1))
    with pytest.raises(ValueError, match="5 storeys has 5 modes"):
        fit(FIVE, every, baseline=FOUR.modes())


@pytest.mark.parametrize("value", [0, 0.1])
@pytest.mark.parametrize("baseline", [None, FIVE.modes()])
def test_a_fixed_variable_is_neither_doubted_nor_reported_as_a_change(value, baseline, fit):
    test = damaged(FIVE, [value, -0.3, 0, 0, 0]).modes()
    found = fit(FIVE, test, [(value, value), WIDE], variables=["k1", "k2"], baseline=baseline)
    assert found.cautions == []
    assert [found.status(0), found.status(1)] == ["fixed by its range", "determined"]
    assert found.changed.tolist() == [False, True]
    (legend,) = changes({"fit": found}).legends
    assert [text.get_text() for text in legend.get_texts()] == ["fit", "fixed"]


@pytest.mark.parametrize(
    ("truth", "modes", "floors"), [([-0.6, 0, 0, 0, 0], 3, []), ([-0.2] * 5, 2, [1, 5])]
)
def test_a_change_that_cannot_be_placed_is_still_reported(truth, modes, floors, fit):
    earlier, later = (at_floors(each.modes(modes), floors) for each in (FIVE, damaged(FIVE, truth)))
    found = fit(FIVE, later, WIDE, baseline=earlier)
    assert found.frame_changed and not found.changed.any()
    assert "The frame has changed, but the data cannot say where." in str(found)
    fall = 1 - later.frequencies[0] / earlier.frequencies[0]
    assert f"−{fall:.1%} in mode 1" in found.verdict


def test_naming_one_storey_does_not_clear_those_that_the_data_cannot_see(fit):
    later = damaged(FIVE, [-0.2, 0, 0, 0, -0.6])
    found = fit(FIVE, later.modes(), WIDE, baseline=FIVE.modes())
    assert found.verdict == f"Changed between the tests: k1 (−20.0%) and k5 (−60.0%). {ASSUMED}"
    unseen = replace(found, determined=np.arange(5) != 2)
    assert f"cannot rule out a serious change in k3 ({found.interval(2)}) too." in unseen.verdict

    earlier, later = (at_floors(each.modes(3), [4, 5]) for each in (FIVE, later))
    found = fit(FIVE, later, WIDE, baseline=earlier)
    assert without_sizes(found.verdict).startswith(
        "Changed between the tests: k5. The data cannot rule out a serious change in k1"
    )


def test_the_whole_frame_is_tested_whatever_the_variables_and_however_many_the_sensors(fit):
    tall = Frame([1] * 20, [1] * 20)
    later = damaged(tall, [-0.04] * 20).modes(3)
    found = fit(tall, later, variables=["k20"], baseline=tall.modes(3))
    each = np.log(0.96**0.5) / (0.005 * 2**0.5)
    assert found.p_unchanged == pytest.approx(2 * stats.chi2.sf(3 * each**2, 3), rel=1e-6)
    assert found.frame_changed


def test_a_change_of_shapes_alone_is_a_change(fit):
    later = replace(FIVE.modes(), shapes=damaged(FIVE, [0, -0.6, 0, 0, 0]).modes().shapes)
    found = fit(FIVE, later, WIDE, baseline=FIVE.modes())
    assert found.p_unchanged < 1e-6 and found.poor


def test_one_test_alone_has_no_verdict(fit):
    found = fit(FIVE, damaged(FIVE, [0, -0.3, 0, 0, 0]).modes())
    assert found.changed[1] and not found.frame_changed and found.verdict == ""


def without_mode_2(frame):
    test = at_floors(frame.modes(), [])
    return Modes(test.frequencies[[0, 2, 3]], test.shapes[:3], np.array([1, 2, 3]))


def mode_2_as_mode_1(frame):
    test = at_floors(frame.modes(), [])
    return Modes(test.frequencies[1:2], test.shapes[:1], np.array([1]))


def from_the_top(frame):
    test = frame.modes(3)
    return replace(test, shapes=test.shapes[:, ::-1])


@pytest.mark.parametrize(
    ("measure", "model_factors", "reason"),
    [
        (without_mode_2, 1, "but k"),
        (mode_2_as_mode_1, 1, "multiplied the stiffnesses by about"),
        (from_the_top, 1, "χ² is still"),
        (Frame.modes, 1e-3, "stopped at the limit"),
        (Frame.modes, 1e3, "stopped at the limit"),
        (Frame.modes, [1, 1, 10, 1, 1], "but k3"),
    ],
)
def test_a_model_that_contradicts_the_baseline_blames_no_storey(
    measure, model_factors, reason, fit
):
    real = Frame([30] * 5, [60] * 5)
    model = Frame(real.masses, real.stiffnesses * model_factors)
    later = measure(damaged(real, [-0.3, -0.3, 0, 0, 0]))
    found = fit(model, later, (-0.2, 2), variables=["k1", "k2"], baseline=measure(real))
    assert found.cautions[0].startswith("The model does not match the baseline")
    assert reason in found.cautions[0]
    assert not found.determined.any()
    assert found.verdict.startswith("The frame has changed, but this model cannot say where")


def test_modes_may_be_given_as_lists(fit):
    test = Modes([2.0], [[1.0]], [1])  # ω² = k/m
    assert fit(Frame([1], [5]), test).x == pytest.approx([-0.2])


def test_a_loss_in_every_storey_is_not_put_down_to_those_that_show_it_best(fit):
    frame = Frame([30, 30, 30, 30, 21], np.linspace(80, 50, 5))
    found = fit(frame, damaged(frame, [-0.1] * 5).modes(4), WIDE, baseline=frame.modes(4))
    assert without_sizes(found.verdict) == (
        "Changed between the tests: k4 and k5. "
        f"The data cannot rule out a serious change in k1, k2 and k3 too. {ASSUMED}"
    )


def test_a_missed_mode_is_named_though_wild_changes_could_make_up_for_it(fit):
    frame = Frame([30, 30, 30, 30, 21], np.linspace(80, 50, 5))
    real = at_floors(damaged(frame, [0, -0.3, 0, 0, 0]).modes(), [3, 5])
    kept = [0, 1, 3]
    test = Modes(real.frequencies[kept], real.shapes[kept], [1, 2, 3])
    found = fit(frame, test, WIDE, starts=40, shape_error=0.1)
    assert not found.poor and found.misnumbered == {3: 4}
    assert "If mode 3 is really mode 4" in found.cautions[0]
    assert not found.determined.any()


def test_heavy_damage_alone_casts_no_doubt_on_the_numbers(fit):
    found = fit(FIVE, at_floors(damaged(FIVE, [0, -0.7, 0, 0, 0]).modes(4), [1, 3, 5]), WIDE)
    assert not found.misnumbered and found.determined[1]


FAULTS = {
    "reversed": np.diag([1, -1, 1, 1]),
    "dead": np.diag([1, 1, 0, 1]),
    "scaled": np.diag([2, 1, 1, 1]),
    "swapped": np.eye(4)[[0, 2, 1, 3]],
}
EQUAL = Frame([1] * 4, [1] * 4)


def miswired(test, fault):
    return replace(test, shapes=test.shapes @ FAULTS[fault])


@pytest.mark.parametrize("in_baseline", [False, True])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_sensor_is_not_announced_as_damage(fault, in_baseline, fit):
    tests = [EQUAL.modes(), miswired(EQUAL.modes(), fault)]
    found = fit(EQUAL, tests[not in_baseline], WIDE, baseline=tests[in_baseline], starts=0)
    assert found.unexplained and not found.changed.any() and not found.determined.any()
    assert found.verdict.startswith(
        "The tests differ, but no change of stiffness explains how. Check the sensors."
    )
    assert "A sensor may be reversed" in found.cautions[0]


def test_a_faulty_sensor_does_not_hide_that_the_frequencies_fell(fit):
    later = miswired(damaged(EQUAL, [-0.19] * 4).modes(), "reversed")
    found = fit(EQUAL, later, WIDE, baseline=EQUAL.modes(), starts=0)
    assert found.unexplained and found.frame_changed
    assert str(found).startswith("The frame has changed. The frequency moved by -10.0% in mode 1")


def test_noisy_shapes_do_not_hide_a_small_loss(fit):
    generator = np.random.default_rng(0)
    tests = EQUAL.modes(), damaged(EQUAL, [0, -0.15, 0, 0]).modes()
    unexplained = 0
    for _ in range(5):
        earlier, later = (
            replace(test, shapes=test.shapes + generator.normal(0, 0.12, (4, 4))) for test in tests
        )
        found = fit(EQUAL, later, WIDE, baseline=earlier, starts=0)
        assert found.verdict.startswith(("The frame has changed", "Changed between the tests"))
        assert ("raise shape_error or fit frequencies alone" in found.verdict) == found.unexplained
        unexplained += found.unexplained
    assert unexplained


@pytest.mark.parametrize(
    ("truth", "modes"), [([-0.04] * 4, 1), ([-0.04] * 4, 2), ([-0.7, 0, 0, 0], 4)]
)
def test_a_reversed_sensor_is_suspected_even_if_the_frequencies_moved(truth, modes, fit):
    later = damaged(EQUAL, truth).modes(modes)
    later = replace(later, shapes=later.shapes * [-1, 1, 1, 1])
    found = fit(EQUAL, later, WIDE, baseline=EQUAL.modes(modes), starts=0)
    assert "Check the sensors" in found.verdict and not found.changed.any()


def test_one_test_with_a_reversed_sensor_is_not_to_be_trusted(fit):
    found = fit(EQUAL, miswired(EQUAL.modes(), "reversed"), WIDE, starts=0)
    assert str(found).startswith("Do not trust the fitted values")
    assert not found.changed.any() and not found.determined.any()


@pytest.mark.parametrize("baseline", [None, EQUAL.modes()], ids=["one test", "two tests"])
@pytest.mark.parametrize(("loss", "ranges"), [(0.85, (-0.5, 0.5)), (0.97, WIDE)])
def test_a_loss_far_beyond_its_range_is_not_blamed_on_the_sensors(loss, ranges, baseline, fit):
    later = damaged(EQUAL, [0, -loss, 0, 0]).modes()
    found = fit(EQUAL, later, ranges, baseline=baseline, starts=30)
    assert found.poor and not found.unexplained and "Widen the ranges" in found.cautions[0]


def test_an_added_mass_is_named_as_a_cause_unless_it_is_fitted(fit):
    later = Frame([1, 1, 1, 1.4], EQUAL.stiffnesses).modes()
    found = fit(EQUAL, later, WIDE, baseline=EQUAL.modes(), starts=0)
    assert "or be a change of mass" in found.verdict and "unchanged masses" in found.verdict
    assert any("a mass changed" in caution for caution in found.cautions)
    found = fit(EQUAL, later, WIDE, variables=["k", "m4"], baseline=EQUAL.modes(), starts=0)
    assert "m4 (+40.0%)" in found.verdict and "unchanged masses" not in found.verdict


def test_a_faulty_sensor_that_stiffnesses_can_mimic_is_suspected_and_renumbers_nothing(fit):
    earlier = at_floors(FIVE.modes(2), [1, 3, 5])
    for gains in [1, 1, 1.6, 1, 1], [1, 1, -1, 1, 1], [1, 1, 1, 1, -1]:
        later = replace(earlier, shapes=earlier.shapes * gains)
        found = fit(FIVE, later, WIDE, baseline=earlier, starts=0)
        assert "heck the sensors" in found.verdict and not found.renumbered


@pytest.mark.parametrize(
    ("variables", "ranges", "shape_error"),
    [(["k1"], WIDE, 0.05), (["k"], (-0.1, 0.1), 0.05), (["k"], WIDE, 0.02)],
    ids=["wrong variable", "narrow range", "errors understated"],
)
def test_a_poor_fit_to_real_damage_is_not_blamed_on_the_sensors(
    variables, ranges, shape_error, fit
):
    generator = np.random.default_rng(0)
    earlier = noisy(FIVE.modes(), generator)
    later = noisy(damaged(FIVE, [0, 0, -0.5, 0, 0]).modes(), generator)
    how = {"variables": variables, "shape_error": shape_error, "starts": 0}
    found = fit(FIVE, later, ranges, baseline=earlier, **how)
    assert found.poor and not found.unexplained and "sensors" not in found.verdict


@pytest.mark.parametrize("loss", [0, 0.3])
def test_every_verdict_states_the_errors_that_it_assumed(loss, fit):
    later = damaged(FOUR, [-loss, 0, 0, 0]).modes()
    found = fit(FOUR, later, WIDE, baseline=FOUR.modes(), frequency_error=0.012, shape_error=0.07)
    assert found.verdict.endswith("errors of 1.2% in a frequency and 7% in a shape.")


def test_a_storey_that_came_out_stiffer_is_named_with_its_sign(fit):
    later = damaged(FIVE, [0.25, 0, 0, 0, -0.45])
    found = fit(FIVE, later.modes(), WIDE, baseline=FIVE.modes())
    assert "k1 (+25.0%) and k5 (−45.0%)" in found.verdict


@pytest.mark.parametrize("storey", [1, 2])
def test_a_loss_beyond_the_range_is_not_blamed_on_the_sensors(storey):
    sound = Frame([30e3] * 3, [60e6] * 3)
    damaged = Frame(sound.masses, sound.stiffnesses * (1 - 0.9 * np.eye(3)[storey]))
    found = identify(
        sound, damaged.modes(2), ["k"], baseline=sound.modes(2), runs=1, starts=4, rng=0
    )
    assert not found.unexplained and "Widen the ranges" in str(found)
