"""What to write here, for calls that follow another library's conventions."""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import Bounds

from .._common import checks
from .._common.argument_types import BoundsLike
from ..engine.box import Box
from ..methods import METHODS

TWO_FORMS = (
    "Give bounds as a list of tuples, [(low, high), ...], or, if you have lb and ub or pyswarms' "
    "(lows, highs), as scipy.optimize.Bounds(lows, highs)"
)
# Keywords of pyswarms, pyswarm, scikit-opt and differential_evolution, and what replaces them.
KEYWORDS = {
    ("n_particles", "swarmsize", "pop"): "write particles",
    ("iters", "max_iter"): "write maxiter",
    ("dimensions", "n_dim", "dim"): "leave it out, since bounds gives the number of variables",
    ("lb", "ub"): "write bounds=scipy.optimize.Bounds(lb, ub)",
    ("options", "omega", "phip", "phig"): 'write method="standard", w=..., c1=..., c2=...',
    ("k", "p"): 'for a local-best swarm, write topology="ring"',
    ("oh_strategy",): 'for a falling inertia, write method="ldw"',
    ("velocity_clamp",): "write vmax, the largest speed as a share of high - low",
    ("bh_strategy", "vh_strategy"): 'write boundary="stop", "clip", "reflect" or "redraw"',
    ("init_pos", "center"): "write x0 for one starting point, or start_range=(low, high)",
    ("n_processes", "processes"): "write workers, in minimize or repeat",
    ("ftol", "ftol_iter", "minfunc", "minstep"): "write target, or in minimize tol or atol",
    ("verbose", "debug"): "leave it out, or in minimize write progress=True",
    ("ieqcons", "f_ieqcons"): "write constraints=scipy.optimize.NonlinearConstraint(g, 0, np.inf)",
    ("constraint_ueq",): "write constraints=scipy.optimize.NonlinearConstraint(g, -np.inf, 0)",
    ("seed",): "write rng",
    ("strategy", "mutation", "recombination", "init"): f"choose a `method`: {', '.join(METHODS)}",
}


def check_keywords(unknown: Iterable[str]) -> None:
    """Refuse those keywords that belong to another library, all in one message."""
    advice = {name: instead for names, instead in KEYWORDS.items() for name in names}
    if lines := [f"\n  {name}: {advice[name]}" for name in unknown if name in advice]:
        raise TypeError(f"these keywords belong to another library:{''.join(lines)}")


def check_bounds(bounds: BoundsLike) -> None:
    """Refuse or warn of bounds that seem to be (lows, highs), and not (low, high) pairs.

    Only with two variables can both readings be valid. Then the form in which the bounds are
    written, and any variables that would be fixed, show which was meant.
    """
    if isinstance(bounds, Bounds):
        return
    try:
        box = Box(bounds)
    except ValueError as error:
        raise ValueError(f"{error}. {TWO_FORMS}") from None
    pairs = np.c_[box.low, box.high]
    if box.dims != 2 or not (pairs[0] < pairs[1]).all():
        return
    fixed = int((box.width == 0).sum())
    row = bounds[0] if isinstance(bounds, tuple | list) else ()
    if type(row) is type(bounds):  # nested lists, or nested tuples: either may be meant
        suspect = fixed > 0
    elif isinstance(row, tuple):  # a list of tuples, or one array, as in SciPy
        suspect = fixed == 2
    else:  # two arrays, or a tuple of lists, as in pyswarms
        suspect = True
    if suspect:
        checks.warn(
            f"bounds is read as {box.low[0]:g} <= x[0] <= {box.high[0]:g} and {box.low[1]:g} <= "
            f"x[1] <= {box.high[1]:g}, but looks like (lows, highs). {TWO_FORMS}"
        )
