"""The swarm for a user's own method, which checks whatever the hooks assign to it."""

from dataclasses import fields
from types import SimpleNamespace

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from ..._common import checks
from ..hooks import Method
from ..ledger import Problem
from ..swarm import Budget, Swarm
from .class_checks import closest_name

ARRAYS = ("x", "v", "score", "p", "p_score", "g", "g_score", "stall")
FIXED = ("box", "budget", "runs", "dims")
# What other libraries call the swarm's attributes.
SYNONYMS = {"inertia": "w", "omega": "w", "position": "x", "velocity": "v", "velocities": "v"}
SYNONYMS |= {"pbest": "p", "gbest": "g"}


class Memory(SimpleNamespace):
    def __getattr__(self, name: str) -> object:
        raise AttributeError(
            f"swarm.memory has no {name!r}. "
            "If you override prepare, does it call super().prepare(swarm)?"
        )


class CheckedSwarm(Swarm):
    """The kernels trust the types and shapes of their arrays, so those are checked here.

    A hook may keep attributes of its own on the swarm. One that nothing ever reads is reported.
    """

    _shapes: dict[str, tuple[int, ...]]
    _settings: list[str]  # the names of the method's fields
    _extras: dict[str, object]  # the attributes that hooks have added
    _read: set[str]  # those of them that have been read

    def __init__(self, method: Method, problem: Problem, budget: Budget, keys: ndarray) -> None:
        vars(self).update(vars(Swarm(method, problem, budget, keys)))
        vars(self).update(
            memory=Memory(),
            _shapes={name: getattr(self, name).shape for name in ARRAYS},
            _settings=[field.name for field in fields(method)],
            _extras={},
            _read=set(),
        )

    def __setattr__(self, name: str, value: ArrayLike) -> None:
        if name in FIXED and value != getattr(self, name):
            raise AttributeError(f"swarm.{name} cannot change during a run")
        if name in ARRAYS:
            super().__setattr__(name, self._as_array(name, value))
        elif name == "coefficients":
            self.coefficients[:] = value
        elif name in vars(self) or hasattr(Swarm, name):
            super().__setattr__(name, value)
        else:
            self._extras[name] = value

    def __getattr__(self, name: str) -> object:
        if name not in vars(self).get("_extras", ()):
            raise AttributeError(f"the swarm has no attribute {name!r}", name=name, obj=self)
        self._read.add(name)
        return self._extras[name]

    def __delattr__(self, name: str) -> None:
        getattr(self, name)
        del self._extras[name]

    def _as_array(self, name: str, value: ArrayLike) -> ndarray:
        """`value` itself if the kernels can work on it in place, and otherwise a copy."""
        shape = self._shapes[name]
        array = np.require(value, getattr(self, name).dtype, ["C", "WRITEABLE", "ENSUREARRAY"])
        try:
            if array.shape != shape:
                return np.broadcast_to(array, shape).copy()
        except ValueError:
            if array.ndim != len(shape):  # another size may be temporary: see `_check_shapes`
                raise _wrong_shape(name, array, shape) from None
        others = [getattr(self, other) for other in ARRAYS if other != name]
        if any(np.may_share_memory(array, other) for other in others):
            return array.copy()
        return array

    def _check_shapes(self, *names: str) -> None:
        for name in names:
            if getattr(self, name).shape != self._shapes[name]:
                raise _wrong_shape(name, getattr(self, name), self._shapes[name])
        if self.particles != self.x.shape[1]:
            raise AttributeError("swarm.particles cannot change during a run")

    def fly(self) -> None:
        self._check_shapes("x", "v", "p", "p_score", "g")
        super().fly()

    def confine(self) -> None:
        self._check_shapes("x", "v")
        super().confine()

    def remember(self) -> None:
        self._check_shapes("x", "score", "p", "p_score", "g", "g_score", "stall")
        super().remember()

    def end(self) -> None:
        for name in sorted(self._extras.keys() - self._read):
            message = f"swarm.{name} was set, but nothing read it, so it had no effect on the run."
            if meant := closest_name(name, [*ARRAYS, "w", "c1", "c2", "coefficients", *SYNONYMS]):
                message += f" Did you mean swarm.{SYNONYMS.get(meant, meant)}?"
            elif meant := closest_name(name, self._settings):
                message += f" {meant} is a setting of the method, fixed for the run."
            checks.warn(message)


def _wrong_shape(name: str, array: ndarray, shape: tuple[int, ...]) -> ValueError:
    return ValueError(f"swarm.{name} must have shape {shape}, not {array.shape}")
