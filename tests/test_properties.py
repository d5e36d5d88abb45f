"""What must hold for any bounds, whole numbers, constraints and budget, with any method."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint

import pswarm

seeded = settings(max_examples=120, derandomize=True, deadline=None, database=None)


@st.composite
def variables(draw):
    if draw(st.booleans()):
        low = draw(st.integers(-50, 50))
        return low - draw(st.sampled_from([0, 0.4])), low + draw(st.integers(0, 2000)), True
    low = draw(st.floats(-1e6, 1e6) | st.floats(1e-9, 1))
    return low, low + draw(st.just(0) | st.floats(1e-9, 1e9)), False


@st.composite
def problems(draw):
    low, high, whole = np.array(draw(st.lists(variables(), min_size=1, max_size=4))).T
    how = {
        "bounds": np.c_[low, high],
        "integrality": whole.astype(bool),
        "method": draw(st.sampled_from(["auto"] * 4 + list(pswarm.METHODS))),
        "maxfun": draw(st.integers(30, 700)),
        "polish": draw(st.sampled_from([None, True, False])),
        "rng": draw(st.integers(0, 99)),
    }
    if kind := draw(st.sampled_from(["", "below", "guarded", "equal"])):
        limit = (low + (high - low) * draw(st.floats(-0.1, 1))).sum()
        floor = limit if kind == "equal" else -np.inf
        how["constraints"] = LinearConstraint(np.ones(len(low)), floor, limit, kind == "guarded")
        how["ctol"] = draw(st.sampled_from([None, 1e-6, 0.01]))
    return how


def landscape(x):
    return np.nan if np.sin(7 * x[0]) > 0.9 else float(np.abs(x - 3).sum() + np.sin(x).sum())


@seeded
@given(problems())
def test_the_result_is_the_best_of_the_calls_and_each_call_is_allowed(how):
    calls, how["ctol"] = [], how.get("ctol") or 1e-6
    found = pswarm.minimize(lambda x: calls.append(x) or landscape(x), **how)
    (low, high), rule = how["bounds"].T, how.get("constraints")
    points = np.reshape(calls, (-1, len(low)))
    assert found.nfev == len(points) <= how["maxfun"]
    assert ((low <= points) & (points <= high)).all()
    assert (points[:, how["integrality"]] % 1 == 0).all()

    values, feasible = np.array([landscape(x) for x in points]), np.ones(len(points), bool)
    if rule:
        over = np.einsum("nd,md->n", points, rule.A) - rule.ub
        feasible = np.abs(over) <= how["ctol"] if rule.lb == rule.ub else over <= 0
        assert feasible.all() or not rule.keep_feasible
    good = values[feasible & np.isfinite(values)]
    assert found.success == bool(len(good))
    if found.success:
        assert found.fun == good.min() == landscape(found.x)


@seeded
@given(problems())
def test_the_three_ways_in_make_the_same_run(how):
    found, runs = pswarm.minimize(landscape, **how), pswarm.repeat(landscape, runs=2, **how)
    search = pswarm.AskTell(**how)
    while not search.done:
        search.tell([landscape(x) for x in search.ask()])
    np.testing.assert_array_equal([runs.x[0], search.result.x], [found.x] * 2)
    assert runs.nfev[0] == search.result.nfev == found.nfev
