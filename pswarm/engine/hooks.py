"""`Method`, the base class of all methods: their common settings, and the hooks."""

from dataclasses import dataclass, field, fields
from typing import ClassVar, TypeVar

import numpy as np
from numpy import ndarray

from .._common import checks
from .box import Box
from .constraints import Barrier
from .kernels.motion import BOUNDARIES
from .ledger import Problem
from .swarm import Budget, Swarm

Number = TypeVar("Number", int, float)


def between(least: float, most: float = 1e18, *, default: Number) -> Number:
    """A numeric field whose range is checked."""
    return field(default=default, metadata={"least": least, "most": most})


def _warn_if_returned(hook: str, returned: object) -> None:
    if returned is not None:
        checks.warn(f"what the hook {hook} returns is ignored: it must change the swarm itself")


@dataclass(frozen=True, kw_only=True)
class Method:
    """The settings of every method. A subclass overrides only the hooks in which it differs.

    Attributes
    ----------
    vmax
        The velocity limit, as a share of the box's width: one number, one for each dimension, or
        None. The default is the customary Vmax = Xmax of a box centred on zero.
    boundary
        What happens to a coordinate that leaves the box. "stop": it halts at the wall. "clip": it
        is put on the wall and keeps its velocity. "reflect": it bounces. "redraw": it is drawn
        afresh. "none": it flies on, and the objective sees points outside the box.
    start_range
        (low, high) of the starting positions, if they are not to fill the box.
    start_speed
        Starting velocities are uniform in ± this share of the velocity limit (of half the box's
        width if there is no limit).
    topology
        "global": all follow the swarm's best. "ring": each follows the best of its neighbours.
    draws
        The random factors of a move are drawn for each "coordinate", or once for each "particle".
    barrier
        A `Barrier` to steer by under constraints, instead of ranking feasible points first.
    """

    vmax: float | tuple[float, ...] | None = 0.5
    boundary: str = "stop"
    start_range: tuple[float, float] | None = None
    start_speed: float = 1.0
    topology: str = "global"
    draws: str = "coordinate"
    barrier: Barrier | None = None

    batched: ClassVar[bool] = True  # whether several runs can share one Swarm

    def __post_init__(self) -> None:
        checks.choice("boundary", self.boundary, BOUNDARIES)
        checks.choice("topology", self.topology, ("global", "ring"))
        checks.choice("draws", self.draws, ("coordinate", "particle"))
        if self.vmax is not None:
            for limit in np.ravel(self.vmax).tolist():
                checks.positive("vmax", limit)
        if not isinstance(self.barrier, Barrier | None):
            raise TypeError(f"barrier must be a pswarm.Barrier or None, not {self.barrier!r}")
        for each in fields(self):
            name = each.name
            value = getattr(self, each.name)
            if each.type is float:
                object.__setattr__(self, name, checks.number(name, value, **each.metadata))
            elif each.type is int:
                object.__setattr__(self, name, checks.whole(name, value, **each.metadata))
            elif each.type is bool and not isinstance(value, bool | np.bool_):
                raise ValueError(f"{name} must be True or False, not {value!r}")

    def check(self, problem: Problem, budget: Budget) -> None:
        """Refuse, before any evaluation, a problem that these settings do not fit."""
        box = problem.box
        if self.vmax is not None and np.size(self.vmax) not in (1, box.dims):
            raise ValueError(f"vmax has {np.size(self.vmax)} entries for {box.dims} variables")
        if self.barrier is not None and problem.constraints is None:
            raise ValueError("a barrier needs constraints")
        if self.start_range is not None:
            low, high = self.start_range
            if not np.all((box.low <= low) & (low <= high) & (high <= box.high)):
                raise ValueError(f"start_range {self.start_range} must lie within the bounds")

    def usual_budget(self, dims: int) -> Budget:
        return Budget(particles=30, maxiter=1000, maxfun=None)

    def fixed_coefficients(self) -> tuple[float, float, float] | None:
        """ω, c₁ and c₂, if the method holds them constant."""
        return None

    def first_coefficients(self) -> tuple[float, float, float]:
        """ω, c₁ and c₂ until a hook changes them."""
        return 0.0, 0.0, 0.0

    def speed_limit(self, box: Box) -> ndarray:
        if self.vmax is None:
            return np.full(box.dims, np.finfo(float).max)
        return box.width * self.vmax

    def start_reach(self, box: Box) -> ndarray:
        """The largest starting speed in each dimension."""
        return self.start_speed * (box.width / 2 if self.vmax is None else self.speed_limit(box))

    # The hooks, in the order in which they are called.

    def layout(self, swarm: Swarm) -> ndarray:
        """The starting positions, in the unit cube."""
        return swarm.random("start", swarm.particles, swarm.dims)

    def start(self, swarm: Swarm) -> None:
        """Set the starting positions from `layout`, and the starting velocities."""
        if self.start_range is None:
            swarm.x[:] = swarm.box.place(self.layout(swarm))
        else:
            low, high = self.start_range
            swarm.x[:] = low + self.layout(swarm) * (high - low)
        shares = 2 * swarm.random("velocity", swarm.particles, swarm.dims) - 1
        swarm.v[:] = shares * self.start_reach(swarm.box)

    def prepare(self, swarm: Swarm) -> None:
        """Set up `swarm.memory` and constant coefficients, once the start is evaluated."""

    def step(self, swarm: Swarm) -> None:
        """One generation: `coefficients`, `move`, the evaluation, and `after`."""
        _warn_if_returned("coefficients", self.coefficients(swarm))  # type: ignore[func-returns-value]
        _warn_if_returned("move", self.move(swarm))  # type: ignore[func-returns-value]
        swarm.score = swarm.evaluate(swarm.x)
        swarm.remember()
        self.after(swarm)

    def coefficients(self, swarm: Swarm) -> None:
        """Set `swarm.w`, `swarm.c1` and `swarm.c2`, which hold a value for each particle."""

    def move(self, swarm: Swarm) -> None:
        """Change `swarm.x`, by default with `swarm.fly()`."""
        swarm.fly()

    def after(self, swarm: Swarm) -> None:
        """Act on the new scores."""
