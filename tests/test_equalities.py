"""Equalities beside whole numbers, rounded values and extreme units, on known optima."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, NonlinearConstraint

from pswarm import AskTell, minimize, repeat

seeded = settings(max_examples=25, derandomize=True, deadline=None, database=None)
seeds = st.integers(0, 10**6)
methods = st.sampled_from(["auto", "auto", "standard"])


def repeated(func, bounds, method="auto", **how):
    runs = repeat(func, bounds, method=method, runs=2, **how)
    return type(runs)(*(rows[1] for rows in list(vars(runs).values())[:6]))


def told(func, bounds, **how):
    search = AskTell(bounds, **how)
    while not search.done:
        search.tell([func(x) for x in search.ask()])
    return search.result


every_door = pytest.mark.parametrize("solve", [minimize, repeated, told])
both_kinds = pytest.mark.parametrize("method", ["auto", "standard"])


@every_door
@both_kinds
def test_the_can_with_a_whole_radius_and_an_exact_volume(solve, method):
    found = solve(
        lambda x: 2 * np.pi * x[0] * (x[0] + x[1]), [(1, 20), (1, 50)], integrality=[True, False],
        constraints=NonlinearConstraint(lambda x: np.pi * x[0] ** 2 * x[1], 1000, 1000),
        method=method, maxfun=900, rng=0,
    )  # fmt: skip
    assert found.success and found.x == pytest.approx([5, 40 / np.pi])


@seeded
@given(seeds, st.integers(2, 4), st.integers(0, 2), st.sampled_from([0.5, 3, 50]))
def test_whole_numbers_under_an_equality_agree_with_enumeration(seed, whole, smooth, slack):
    generator = np.random.default_rng(seed)
    sizes, wanted = generator.integers(1, 8, whole), generator.uniform(0, 15, whole)
    total = sizes @ generator.integers(0, 16, whole) + (0.3 if smooth else 0)
    grid = np.indices([16] * whole).reshape(whole, -1).T
    rest = total - grid @ sizes  # the continuous variables share it equally
    costs = ((grid - wanted) ** 2).sum(axis=1) + rest**2 / max(smooth, 1)
    best = costs[np.abs(rest) <= smooth * slack].min()
    found = minimize(
        lambda x: ((x[:whole] - wanted) ** 2).sum() + x[whole:] @ x[whole:],
        [(0, 15)] * whole + [(-slack, slack)] * smooth,
        integrality=[True] * whole + [False] * smooth,
        constraints=LinearConstraint(np.r_[sizes, np.ones(smooth)], total, total),
        maxfun=4000, target=best + 1e-4, rng=seed,
    )  # fmt: skip
    assert found.success and found.fun == pytest.approx(best, abs=1e-4)


@both_kinds
def test_whole_numbers_move_far_along_an_equality(method):
    found = minimize(
        lambda x: (x[0] - 31234.2) ** 2 + (x[1] - x[2]) ** 2, [(0, 1e5)] * 3,
        integrality=[True, True, False], constraints=LinearConstraint([1, 1, 1], 1e5, 1e5),
        method=method, maxfun=6000, target=0.05, rng=0,
    )  # fmt: skip
    assert found.x == pytest.approx([31234, 34383, 34383], abs=1e-3)


def test_a_grid_that_the_budget_can_list_is_listed_at_once():
    product = NonlinearConstraint(np.prod, 391, 391)  # 17 × 23
    how = {"integrality": True, "constraints": product, "maxfun": 940, "rng": 0}
    found = minimize(lambda x: x[0], [(1, 30)] * 2, **how)
    assert (*found.x, found.stop) == (17, 23, "exhausted")


@every_door
def test_constraints_may_be_given_as_scipys_dicts(solve):
    rules = [
        {"type": "eq", "fun": lambda x, total: x.sum() - total, "args": (3,)},
        {"type": "ineq", "fun": lambda x: x[0] - 2},
        {"type": "ineq", "fun": lambda x: x[1] + 4},
    ]
    found = solve(lambda x: x @ x, [(-5, 5)] * 3, constraints=rules, maxfun=600, rng=0)
    assert found.success and found.x == pytest.approx([2, 0.5, 0.5], abs=1e-4)


def shares(costs, unit=1.0):
    """Σ cᵢxᵢ² is least, where Σ xᵢ = 1, at xᵢ ∝ 1/cᵢ. Returns the function and that least value."""
    return lambda x: costs @ (x / unit) ** 2, 1 / (1 / costs).sum()


ROUNDINGS = {  # how the value is spoilt, and how near the least it must then come
    "float32": (lambda func, x: np.float32(func(x)), 1e-5),
    "float32 inputs": (lambda func, x: func(x.astype(np.float32).astype(float)), 1e-5),
    "half in float32": (lambda func, x: (float(np.float32(func(x))) + func(x)) / 2, 1e-5),
    "six digits": (lambda func, x: float(f"{func(x):.6g}"), 1e-4),
    "four decimals": (lambda func, x: round(func(x), 4), 3e-3),
    "a large offset": (lambda func, x: (func(x) + 1e9) - 1e9, 1e-4),
}


@seeded
@given(seeds, st.integers(2, 8), st.sampled_from(list(ROUNDINGS)), methods)
def test_a_function_of_limited_precision_slides_along_an_equality(seed, dims, rounding, method):
    func, best = shares(np.random.default_rng(seed).uniform(1, 9, dims))
    spoil, near = ROUNDINGS[rounding]
    found = minimize(
        lambda x: spoil(func, x), [(0, 1)] * dims, method=method, maxfun=1500, rng=seed,
        constraints=LinearConstraint(np.ones(dims), 1, 1),
    )  # fmt: skip
    assert found.success and func(found.x) == pytest.approx(best, near)


@every_door
def test_the_equality_itself_may_be_of_limited_precision(solve):
    sphere = NonlinearConstraint(lambda x: np.float32(x @ x), 1, 1)
    found = solve(lambda x: x @ [1, 2, 2], [(-2, 2)] * 3, constraints=sphere, maxfun=1500, rng=0)
    assert found.success and found.fun == pytest.approx(-3, 1e-5)


def test_rounded_values_get_their_descent_without_an_equality_too():
    func, _ = shares(np.logspace(0, 3, 6))
    found = minimize(lambda x: np.float32(1 + func(x - 1)), [(-3, 3)] * 6, maxfun=500, rng=0)
    assert found.fun < 1 + 1e-4


@seeded
@given(seeds, st.integers(2, 5), st.integers(-20, 15), st.booleans(), methods)
def test_an_equality_holds_on_its_own_scale(seed, dims, power, linear, method):
    generator = np.random.default_rng(seed)
    unit = generator.uniform(1, 10) * 10.0**power
    func, best = shares(generator.uniform(1, 9, dims), unit)
    rule = NonlinearConstraint(lambda x: x.sum() - unit, 0, 0)
    if linear:
        rule = LinearConstraint(np.ones(dims), unit, unit)
    found = minimize(
        func, [(0, unit)] * dims, constraints=rule, method=method, maxfun=900, rng=seed
    )
    assert found.success and found.fun == pytest.approx(best, 1e-5)
    assert found.x.sum() / unit == pytest.approx(1, 1.01e-6)


LAYERS = {"constraints": LinearConstraint([1, 1, 1], 1e-7, 1e-7), "maxfun": 900, "rng": 0}


@every_door
@pytest.mark.parametrize("high", [1e-7, 1e-3])
def test_three_thin_layers_have_their_total_thickness(solve, high):
    found = solve(lambda x: x @ [3, 1, 2], [(0, high)] * 3, **LAYERS)
    assert found.success and found.x * 1e7 == pytest.approx([0, 1, 0], abs=1e-5)


@every_door
def test_an_explicit_ctol_is_in_the_units_of_the_constraint(solve):
    found = solve(np.sum, [(0, 1e-7)] * 3, ctol=4e-8, polish=False, method="ldw", **LAYERS)
    assert found.success and 3e-8 < found.maxcv <= 4e-8


def test_a_saved_search_keeps_its_tolerance(tmp_path):
    for ctol, met in (None, False), (1e-6, True):
        search = AskTell([(0, 1e-7)] * 3, ctol=ctol, **LAYERS)
        search.tell(search.ask().sum(axis=1))
        search.save(tmp_path / "s.json")
        message = AskTell.load(
            tmp_path / "s.json", constraints=LAYERS["constraints"]
        ).result.message
        assert ("No feasible point" not in message) == met


@both_kinds
def test_in_large_units_an_equality_holds_to_its_last_digits(method):
    sphere = NonlinearConstraint(lambda x: x @ x - 1.1e12, 0, 0)
    how = {"constraints": sphere, "method": method, "maxfun": 900, "rng": 0}
    found = minimize(lambda x: x @ [1, 2, 2], [(-2e6, 2e6)] * 3, **how)
    assert found.success and found.fun == pytest.approx(-3 * 1.1e12**0.5) and found.maxcv < 0.1


def test_an_explicit_ctol_is_never_widened():
    odd = NonlinearConstraint(lambda x: (x[0] - 1e12) - 1e-5, 0, 0)  # between two doubles
    how = {"constraints": odd, "maxfun": 300, "rng": 0}
    assert minimize(lambda x: x[0], [(0, 3e12)], **how).success
    assert not minimize(lambda x: x[0], [(0, 3e12)], ctol=1e-6, **how).success


def test_a_steep_constraint_is_not_taken_for_one_in_large_units():
    steep = NonlinearConstraint(lambda x: np.sinh(x[0]) - x[1] - 1, 0, 0)
    found = minimize(lambda x: x @ x, [(-50, 50)] * 2, constraints=steep, maxfun=1500, rng=0)
    assert found.success and found.maxcv <= 1e-6


def test_a_small_limit_holds_on_its_own_scale_in_a_wide_box():
    total = LinearConstraint([[1, 1, 1]], 1e-7, 1e-7)
    found = minimize(lambda x: (1e7 * x) ** 2 @ [1, 2, 3], [(-1, 1)] * 3, constraints=total, rng=0)
    assert found.success and found.fun == pytest.approx(6 / 11, rel=1e-3)


def test_small_values_from_ranges_of_many_decades_are_made_equal():
    found = minimize(
        lambda x: ((np.log10(x) - [-12, -10]) ** 2).sum(), [(1e-13, 1e-3)] * 2,
        constraints=LinearConstraint([[1, -1]], 0, 0), rng=0,
    )  # fmt: skip
    assert found.success and found.x == pytest.approx([1e-11, 1e-11], rel=0.02, abs=0)
