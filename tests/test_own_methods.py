"""What a reader writes in a method of their own takes effect, or is refused or warned of."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import rosen

from pswarm import AskTell, minimize, repeat
from pswarm.methods import LDW, Gradient, Method, Standard

pytestmark = pytest.mark.filterwarnings("error")
BOX = [(-2, 2)] * 3
HOW = {"particles": 4, "maxiter": 12, "rng": 0}
settings = dataclass(frozen=True, kw_only=True)


def by_minimize(method, **more):
    return minimize(rosen, BOX, method=method, **HOW, **more).population.tolist()


def by_repeat(method):
    return repeat(rosen, BOX, method=method, runs=3, watch=lambda s: s.x, **HOW).watched.tolist()


def by_telling(method):
    search = AskTell(BOX, method=method, **HOW)
    while not search.done:
        search.tell(rosen(search.ask().T))
    return search.result.population.tolist()


every_door = pytest.mark.parametrize("run", [by_minimize, by_repeat, by_telling])


def subclass(base=Standard, **members):
    return type("Mine", (base,), {"__module__": __name__} | members)()


@every_door
def test_assigned_coefficients_make_the_decreasing_swarm(run):
    class Falling(Standard):
        def coefficients(self, swarm):
            swarm.w = 0.9 - 0.5 * swarm.progress
            swarm.c1 = 2
            swarm.c2 = np.full(swarm.particles, 1.0)

    assert run(Falling()) == run(LDW(c2=1))


def test_coefficients_may_be_exchanged():
    def exchange(self, swarm):
        swarm.c1, swarm.c2 = swarm.c2, swarm.c1

    once = subclass(prepare=exchange)
    assert by_minimize(once, c1=1, c2=2) == by_minimize(Standard(c1=2, c2=1))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("v", lambda swarm: 0),
        ("v", lambda swarm: swarm.x),
        ("v", lambda swarm: np.asfortranarray(swarm.v / 2)),
        ("x", lambda swarm: swarm.p),
        ("x", lambda swarm: swarm.x.astype(int)),
        ("x", lambda swarm: swarm.x.astype(np.float32)),
        ("x", lambda swarm: swarm.g[:, None]),
        ("p", lambda swarm: swarm.x),
        ("g", lambda swarm: swarm.p[:, 1]),
        ("coefficients", lambda swarm: swarm.coefficients / 2),
    ],
)
def test_assigning_an_array_is_the_same_as_filling_it(name, value):
    def assign(self, swarm):
        setattr(swarm, name, value(swarm))
        swarm.w[:] = 0.6

    def fill(self, swarm):
        getattr(swarm, name)[:] = value(swarm)
        swarm.w[:] = 0.6

    assert by_repeat(subclass(coefficients=assign)) == by_repeat(subclass(coefficients=fill))


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("w", np.ones(3), r"swarm.w must be a number or fit .*\(1, 4\)"),
        ("x", np.ones((1, 9, 3)), r"swarm.x must have shape \(1, 4, 3\)"),
        ("v", np.ones(2), "swarm.v must have shape"),
        ("particles", 9, "cannot change"),
        ("box", None, "cannot change"),
    ],
)
@pytest.mark.parametrize("hook", ["prepare", "coefficients"])
@every_door
def test_an_assignment_that_cannot_take_effect_is_refused(run, hook, name, value, cause):
    with pytest.raises((ValueError, AttributeError), match=cause.replace("(1, 4", r"(\d, 4")):
        run(subclass(**{hook: lambda self, swarm: setattr(swarm, name, value)}))


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("W", r"Did you mean swarm\.w\?"),
        ("c_1", r"Did you mean swarm\.c1\?"),
        ("inertia", r"Did you mean swarm\.w\?"),
        ("v_max", "vmax is a setting"),
        ("damping", r"swarm\.damping was set"),
    ],
)
@every_door
def test_an_attribute_that_nothing_reads_is_warned_of_and_the_run_goes_on(run, name, advice):
    with pytest.warns(UserWarning, match=advice):
        found = run(subclass(after=lambda self, swarm: setattr(swarm, name, 1)))
    assert found == run(Standard())


@pytest.mark.parametrize("hook", ["coefficients", "move"])
def test_a_hook_that_returns_its_work_is_warned_of(hook):
    with pytest.warns(UserWarning, match=f"{hook} returns is ignored"):
        by_minimize(subclass(**{hook: lambda self, swarm: (0.4, 2, 2)}))


@every_door
def test_a_method_may_keep_its_own_state_and_helpers(run):
    class Plain(Standard):
        steps = 1  # not a setting, and not the hook `step`

        def prepare(self, swarm):
            swarm.inertia, self.calls = 0.5, 0

        def moved(self, swarm):
            swarm.w = swarm.inertia
            return swarm.w * swarm.v * self.steps  # w is still the number assigned

        def move(self, swarm):
            self.calls += 1
            assert self.moved(swarm).shape == swarm.v.shape
            swarm.fly()

    assert run(Plain()) == run(Standard(w=0.5))


def test_attributes_of_the_instance_survive_a_change_of_settings():
    class Scaled(Standard):
        def __init__(self, factor=1.0, **rest):
            super().__init__(**rest)
            self.factor = factor

        def coefficients(self, swarm):
            swarm.w = self.factor * self.w

    assert by_minimize(Scaled(0.5), w=0.6) == by_minimize(Standard(w=0.3))


class Undecorated(Standard):
    w: float = 0.4


@settings
class Unannotated(Standard):
    w = 0.4


@settings
class Inheriting(Undecorated):
    spread: float = 0.1


@every_door
@pytest.mark.parametrize("cls", [Undecorated, Unannotated, Inheriting])
def test_a_default_that_the_dataclass_would_ignore_is_refused(run, cls):
    with pytest.raises(TypeError, match=r"w = 0.4, but 0.729 would be used.*@dataclass"):
        run(cls())


def test_a_default_that_takes_effect_is_accepted():
    @settings
    class Decorated(Standard):
        w: float = 0.4

    expected = by_minimize(Standard(w=0.4))
    assert by_minimize(Decorated()) == by_minimize(Undecorated(w=0.4)) == expected
    assert by_minimize(Undecorated(), w=0.4) == expected
    assert by_minimize(Decorated(w=0.729)) == by_minimize("standard")


@every_door
@pytest.mark.parametrize("base", [Standard, LDW])
def test_prepare_without_super_keeps_the_coefficients(run, base):
    assert run(subclass(base, prepare=lambda self, swarm: None)) == run(base())


def test_prepare_without_super_is_named_if_the_memory_is_missed():
    with pytest.raises(AttributeError, match=r"super\(\)\.prepare"):
        by_minimize(subclass(Gradient, prepare=lambda self, swarm: None))


@pytest.mark.parametrize(
    ("base", "members", "cause"),
    [
        (Standard, {"coeficients": lambda self, swarm: None}, "Did you mean 'coefficients'"),
        (Standard, {"After": lambda self, swarm: None}, "Did you mean 'after'"),
        (Standard, {"v_max": 0.1}, "not a setting of Standard"),
        (Standard, {"inertia": 0.4}, "not a setting of Standard"),
        (LDW, {"w": 0.4}, "not a setting of LDW"),
        (Method, {"c1": 2}, "not a setting of Method"),
    ],
)
def test_a_misspelt_hook_or_setting_is_warned_of(base, members, cause):
    with pytest.warns(UserWarning, match=cause):
        by_minimize(subclass(base, **members))


def test_a_field_that_is_read_out_of_our_sight_still_takes_effect():
    @settings
    class Hidden(Standard):
        omega_: float = 0.4

        def prepare(self, swarm):
            swarm.w[:] = getattr(self, "".join(["omega", "_"]))

    with pytest.warns(UserWarning, match="omega_ is not a setting of Standard"):
        assert by_minimize(Hidden()) == by_minimize(Standard(w=0.4))


def test_an_invented_hook_is_warned_of():
    with pytest.warns(UserWarning, match="update_velocity is not a hook") as caught:
        by_minimize(subclass(update_velocity=lambda self, sw: None))
    assert caught[0].filename == __file__


def test_a_mixin_whose_hook_is_hidden_is_refused():
    class Calm:
        def coefficients(self, swarm):
            swarm.w = 0.4

    class Late(Standard, Calm): ...

    class Early(Calm, Standard): ...

    assert by_minimize(Early()) == by_minimize(Standard(w=0.4))
    with pytest.raises(TypeError, match="list Calm before Standard"):
        by_minimize(Late())
