"""Helpers for the derivation, which itself is in the notebook `gradient/theory`."""

from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from numpy import ndarray

from ... import stability
from ...methods import Gradient
from ...report import claims
from ...report.page import Page
from ...report.text import number, percent

w, phi, lam = sp.symbols("omega varphi lambda", real=True)
Piece = tuple[Any, Any, Any, Any]  # the sign of ω, the lowest and highest φ, and the radius
NAMES = ("I", "II", "III", "IV", "V", "VI")
METHOD = Gradient()
PLACEMENTS = {  # ω and c of the paper's Figures 3 to 5, and whether it says that they fit
    "figure3": (METHOD.w, METHOD.c1, True),
    "figure4": (METHOD.w_reverse, METHOD.c1, False),
    "figure5": (METHOD.w_reverse, METHOD.c_reverse, True),
}


def pieces(polynomial: sp.Expr) -> list[Piece]:
    """The size of the larger root, piece by piece (eqs 11 and 12)."""
    roots = sp.solve(polynomial, lam)
    edges = [end for at in (1, -1) for end in sp.solve(polynomial.subs(lam, at), phi)]
    # The larger root changes where the two sum to zero, or where they meet and turn complex.
    crossing = sp.solve(sum(roots), phi)
    meeting = sp.solve(sp.discriminant(polynomial, lam), phi, check=False)
    found = []
    for side, sample, cuts in (
        (w < 0, -sp.Rational(1, 4), crossing),
        (w >= 0, sp.Rational(1, 4), meeting),
    ):
        real = (end for end in (*edges, *cuts) if end.subs(w, sample).is_real)
        for low, high in pairwise(sorted(real, key=lambda end: end.subs(w, sample))):
            inside = {w: sample, phi: ((low + high) / 2).subs(w, sample)}
            root = max(roots, key=lambda r: abs(r.subs(inside)))
            if root.subs(inside).is_real:
                radius = sp.sign(root.subs(inside)) * root
            else:  # a conjugate pair, whose product is the square of their size
                radius = sp.sqrt(sp.expand(sp.prod(roots)))
            found.append((side, low, high, radius))
    return found


def as_latex(found: list[Piece], polynomial: sp.Expr) -> str:
    delta = sp.discriminant(polynomial, lam)
    short = {sp.sqrt(delta): sp.sqrt(sp.Symbol("Delta"))}
    lines = [
        rf"\text{{{name}}} & {sp.latex(side)} & {sp.latex(low)} < \varphi < {sp.latex(high)} & "
        rf"\rho = {sp.latex(sp.together(radius.subs(short)))}"
        for name, (side, low, high, radius) in zip(NAMES, found, strict=False)
    ]
    rows = r"\\[4pt]".join([*lines, rf"& & \Delta = {sp.latex(delta)}"])
    return rf"\begin{{array}}{{llll}}{rows}\end{{array}}"


def piece_and_radius(found: list[Piece], ws: ndarray, phis: ndarray) -> tuple[ndarray, ndarray]:
    """Which piece, from 1, each point lies in, and its radius by formula. NaN outside them."""
    index, radius = np.full((2, *ws.shape), np.nan)
    for k, piece in enumerate(found, 1):
        with np.errstate(invalid="ignore"):
            side, low, high, value = sp.lambdify((w, phi), piece)(ws, phis)
        inside = side & (low <= phis) & (phis <= high) & np.isfinite(value)
        index[inside], radius[inside] = k, np.broadcast_to(value, ws.shape)[inside]
    return index, radius


def radius(matrix: sp.Matrix, symbols: tuple[sp.Symbol, ...], *points: Any) -> ndarray:
    """The spectral radius of a symbolic matrix at many points, from numerical eigenvalues."""
    entries = np.broadcast_arrays(*sp.lambdify(symbols, list(matrix))(*points), *points)
    stacked = np.stack(entries[: len(matrix)], axis=-1).astype(float)
    return np.abs(np.linalg.eigvals(stacked.reshape(*stacked.shape[:-1], *matrix.shape))).max(-1)


def path(matrix: sp.Matrix, inertia: float, pulls: Any) -> ndarray:
    """Positions of a particle released from rest at 1, under one pull after another."""
    step, states = sp.lambdify((w, phi), matrix), [np.array([0.0, 1.0])]
    for pull in pulls:
        states.append(step(inertia, pull) @ states[-1])
    return np.array(states)[:, 1]


def formula_error(page: Page, matrix: sp.Matrix, found: list[Piece]) -> float:
    """The largest difference between the formulas and eigenvalues, at random points."""
    generator = np.random.default_rng(page.rng("check"))
    ws = generator.uniform(-1, 1, page.runs)
    phis = generator.uniform(0, 2 + 2 * ws)
    return np.abs(piece_and_radius(found, ws, phis)[1] - radius(matrix, (w, phi), ws, phis)).max()


def shares(matrix: sp.Matrix) -> tuple[float, float]:
    """Of Figure 3's line, the share with radius √ω; of Figure 5's, the share below that."""
    usual, short = (
        radius(matrix, (w, phi), inertia, (np.arange(2000) + 0.5) * pull / 1000)
        for inertia, pull, _ in (PLACEMENTS["figure3"], PLACEMENTS["figure5"])
    )
    return np.isclose(usual, METHOD.w**0.5).mean(), (short < METHOD.w**0.5).mean()


def claim(page: Page, matrix: sp.Matrix, polynomial: sp.Expr, conditions: list[sp.Expr]) -> None:
    """Compare the notebook's derivation with the paper's equations."""

    def step(id: str, source: str, statement: str, evidence: claims.Evidence, at: str) -> None:
        page.claim(id, source, statement, evidence, evidence_for="radius", at=at)

    def same(ours: Any, theirs: Any, printed: str = "") -> claims.Evidence:
        shown = "SymPy derives the same" if ours == theirs else f"SymPy derives {ours}"
        return claims.proof(ours == theirs, shown, printed)

    root = sp.sqrt(sp.expand((phi - 1 - w) ** 2 - 4 * w))
    up, down = (1 + w - phi + root) / 2, (phi - 1 - w + root) / 2
    near, far = (1 - sp.sqrt(w)) ** 2, (1 + sp.sqrt(w)) ** 2
    printed = [(1 + w, up), (2 + 2 * w, down), (near, up), (far, sp.sqrt(w)), (2 + 2 * w, down)]
    ours = sp.Matrix([piece[2:] for piece in pieces(polynomial)]).expand()
    statement = (
        "With a constant pull, a triangle decides convergence and five formulas give its speed"
    )
    page.claim(
        "radius", "eqs 11, 12", statement, same(ours, sp.Matrix(printed).expand()), at="How fast?"
    )

    at = "One step is a matrix"
    found = same(matrix, sp.Matrix([[w, -phi], [w, 1 - phi]]), "[[ω, −φ], [ω, 1 − φ]]")
    step("matrix", "eq 7", "The iteration matrix", found, at)
    found = same(
        polynomial.expand(), (lam**2 + (phi - 1 - w) * lam + w).expand(), "λ² + (φ − 1 − ω)λ + ω"
    )
    step("polynomial", "eq 8", "Its characteristic polynomial", found, at)
    found = same(
        set(conditions), {phi, 2 + 2 * w - phi, 1 - w, 1 + w}, "−1 < ω < 1, 0 < φ < 2 + 2ω"
    )
    step(
        "triangle",
        "eqs 10, 13",
        "The spectral radius is below 1 exactly when",
        found,
        "The triangle",
    )
    fastest = sp.solve(sp.Poly(polynomial, lam).all_coeffs()[1:], dict=True)
    found = same(fastest, [{w: 0, phi: 1}], "ω = 0, φ = 1")
    step("fastest", "section 3", "Convergence is fastest at", found, "How fast?")

    at = "Placing real parameters"
    for id, (inertia, pull, fits) in PLACEMENTS.items():
        statement = f"ω = {inertia}, c = {pull} {'stays inside' if fits else 'leaves'} the triangle"
        shown = f"φ reaches {number(2 * pull)}, and the edge is at {number(2 + 2 * inertia)}"
        found = claims.proof(stability(inertia, pull, pull).paper == fits, shown)
        step(id, f"Figure {id[-1]}", statement.replace("-", "−"), found, at)
    flat, faster = shares(matrix)
    found = claims.observed(flat > 0.9, f"constant on {percent(flat)} of it (we ask for 90%)")
    step(
        "steady-radius",
        "Figure 3",
        "The radius is nearly constant along the standard line",
        found,
        at,
    )
    found = claims.observed(faster > 0.5, f"smaller on {percent(faster)} of it")
    step("smaller-radius", "Figure 5", "Most of the shortened line has a smaller radius", found, at)
