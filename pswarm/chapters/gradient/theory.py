"""The convergence theory of one particle, derived by SymPy from the update equations."""

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from numpy import ndarray

w, phi, v, x, p, g = sp.symbols("omega varphi v x p g", real=True)
c, c1, c2, r1, r2 = sp.symbols("c c_1 c_2 r_1 r_2", positive=True)
lam = sp.Symbol("lambda")


def update() -> sp.Matrix:
    """The next velocity and position (eqs 1 and 2). Everything else here follows from these."""
    velocity = w * v + c1 * r1 * (p - x) + c2 * r2 * (g - x)
    return sp.Matrix([velocity, x + velocity])


@cache
def iteration_matrix() -> sp.Matrix:
    """A of eq 7, with φ = c₁r₁ + c₂r₂."""
    return update().jacobian([v, x]).subs(c1, (phi - c2 * r2) / r1).expand()


@cache
def characteristic() -> sp.Expr:
    return sp.collect((lam * sp.eye(2) - iteration_matrix()).det().expand(), lam)


def conditions() -> list[sp.Expr]:
    """Both roots of a monic quadratic P lie inside the unit circle when these are all positive."""
    at = [characteristic().subs(lam, value) for value in (1, -1, 0)]
    return [at[0], at[1], 1 - at[2], 1 + at[2]]


@cache
def region() -> sp.And:
    """The conditions, solved for φ and ω (eq 10)."""
    solved = [
        sp.solve_univariate_inequality(each > 0, w)
        if not each.has(phi)
        else sp.reduce_inequalities(each > 0, phi)
        for each in conditions()
    ]
    return sp.And(
        *(atom for s in solved for atom in s.atoms(sp.Rel) if not atom.has(sp.oo, -sp.oo))
    )


@cache
def pieces() -> list[tuple[Any, Any, Any, Any]]:
    """The spectral radius (eqs 11 and 12), as (sign of ω, lowest φ, highest φ, formula)."""
    polynomial = characteristic()
    roots = sp.solve(polynomial, lam)
    edges = [sp.solve(each, phi)[0] for each in conditions()[:2]]
    # The larger root changes where the two sum to zero, or where they meet and turn complex.
    crossing = sp.solve(sum(roots), phi)
    meeting = sp.solve(sp.discriminant(polynomial, lam), phi)
    found = []
    for side, sample, cuts in (
        (w < 0, -sp.Rational(1, 4), crossing),
        (w >= 0, sp.Rational(1, 4), meeting),
    ):
        ends = sorted([*edges, *cuts], key=lambda end: end.subs(w, sample))
        for low, high in pairwise(ends):
            inside = {w: sample, phi: ((low + high) / 2).subs(w, sample)}
            root = max(roots, key=lambda r: abs(r.subs(inside)))
            if root.subs(inside).is_real:
                radius = sp.sign(root.subs(inside)) * root
            else:  # a conjugate pair, whose product is the square of their size
                radius = sp.sqrt(sp.expand(sp.prod(roots)))
            found.append((side, low, high, radius))
    return found


def piece_and_radius(ws: ndarray, phis: ndarray) -> tuple[ndarray, ndarray]:
    """Which piece (1 to 5) each point lies in, and its radius by formula. NaN outside them."""
    index, radius = np.full((2, *ws.shape), np.nan)
    for k, piece in enumerate(pieces(), 1):
        with np.errstate(invalid="ignore"):
            side, low, high, value = sp.lambdify((w, phi), piece)(ws, phis)
        inside = side & (low <= phis) & (phis <= high) & np.isfinite(value)
        index[inside], radius[inside] = k, value[inside]
    return index, radius


def radius_by_eigenvalues(ws: ndarray, phis: ndarray) -> ndarray:
    matrices = np.array([[ws, -phis], [ws, 1 - phis]])
    return np.abs(np.linalg.eigvals(np.moveaxis(matrices, (0, 1), (-2, -1)))).max(axis=-1)


@cache
def moment_matrix() -> sp.Matrix:
    """The map from (E v², E vx, E x²) to their next values, with both attractors at 0."""
    new_v, new_x = update().subs({p: 0, g: 0})
    rows = []
    for moment in (new_v**2, new_v * new_x, new_x**2):
        terms = sp.Poly(moment, r1, r2).terms()  # a uniform r has E rᵏ = 1/(k + 1)
        mean = sp.Poly(sum(term / ((i + 1) * (j + 1)) for (i, j), term in terms), v, x)
        rows.append([mean.coeff_monomial(m) for m in (v**2, v * x, x**2)])
    return sp.Matrix(rows)


@cache
def mean_square_limit() -> sp.Expr:
    """The largest c₁ + c₂, for c₁ = c₂: where an eigenvalue of the moment matrix reaches 1."""
    edge = (sp.eye(3) - moment_matrix().subs({c1: c, c2: c})).det()
    (limit,) = sp.solve(sp.factor(edge) / c, c)
    return sp.factor(2 * limit)


def trajectory(inertia: float, phis: ndarray) -> ndarray:
    """Positions of a particle released from x = 1 towards 0. The first axis of `phis` is time."""
    speed, path = 0.0, [np.ones(phis.shape[1:])]
    for pull in phis:
        speed = inertia * speed - pull * path[-1]
        path.append(path[-1] + speed)
    return np.array(path)


def growth_rate(inertia: Any, pull: Any, steps: int, generator: np.random.Generator) -> ndarray:
    """The simulated growth of log distance per step, with c₁ = c₂ = `pull` and fresh r₁, r₂."""
    shape = np.broadcast(inertia, pull).shape
    speed, place, total = np.zeros(shape), np.ones(shape), np.zeros(shape)
    for _ in range(steps):
        speed = inertia * speed - pull * generator.random((2, *shape)).sum(axis=0) * place
        place = place + speed
        size = np.sqrt(speed**2 + place**2)
        speed, place, total = speed / size, place / size, total + np.log(size)
    return total / steps
