"""A shear frame's modes of vibration, and how well they fit measured ones. Units are SI."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy.linalg import eigh_tridiagonal

from .provenance import Source

MOST_DENSE = 30  # storeys up to which a batch of dense eigenproblems is the quicker way


@dataclass(frozen=True, eq=False)
class Modes:
    """Frequencies in rad/s, a shape in each row, and each mode's number (the lowest is 1).

    A measured shape has NaN for each storey without a sensor. Modes from a file have a `source`.
    """

    frequencies: ndarray
    shapes: ndarray
    numbers: ndarray
    source: Source | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name in "frequencies", "shapes", "numbers":
            object.__setattr__(self, name, np.asarray(getattr(self, name)))

    def first(self, count: int) -> "Modes":
        return replace(
            self,
            frequencies=self.frequencies[..., :count],
            shapes=self.shapes[..., :count, :],
            numbers=self.numbers[:count],
        )


class Frame:
    """A shear frame, with rigid floors: masses in kg and stiffnesses in N/m, from the ground up.

    Leading axes, if any, hold many frames at once. A frame from a file has a `source`.

    >>> Frame([1000], [4000]).modes().frequencies
    array([2.])
    """

    def __init__(
        self, masses: ArrayLike, stiffnesses: ArrayLike, source: Source | None = None
    ) -> None:
        self.source = source
        self.masses = np.array(masses, dtype=float, ndmin=1)
        self.stiffnesses = np.array(stiffnesses, dtype=float, ndmin=1)
        if self.masses.shape != self.stiffnesses.shape or self.masses.size == 0:
            raise ValueError("a frame needs one mass and one stiffness for each storey")
        for name, values in ("mass", self.masses), ("stiffness", self.stiffnesses):
            if not ((values > 0) & (values < np.inf)).all():
                raise ValueError(f"every {name} must be positive and finite")
        self.storeys = self.masses.shape[-1]

    def mass_matrix(self) -> ndarray:
        return self.masses[..., None] * np.eye(self.storeys)

    def stiffness_matrix(self) -> ndarray:
        k, i = self.stiffnesses, np.arange(self.storeys)
        matrix = np.zeros((*k.shape, self.storeys))
        matrix[..., i, i] = k
        matrix[..., i[:-1], i[:-1]] += k[..., 1:]
        matrix[..., i[:-1], i[1:]] = matrix[..., i[1:], i[:-1]] = -k[..., 1:]
        return matrix

    def modes(self, count: int | None = None) -> Modes:
        """Solve Kφ = ω²Mφ, for all modes or the lowest `count`. Each shape peaks at 1."""
        scale, count = self.masses**-0.5, count or self.storeys
        if self.storeys <= MOST_DENSE:
            squares, vectors = np.linalg.eigh(
                self.stiffness_matrix() * scale[..., None] * scale[..., None, :]
            )
        else:
            squares, vectors = self._tridiagonal(scale, count)
        shapes = vectors[..., :count].swapaxes(-1, -2) * scale[..., None, :]
        peak = np.take_along_axis(shapes, np.abs(shapes).argmax(axis=-1, keepdims=True), axis=-1)
        return Modes(np.sqrt(squares[..., :count]), shapes / peak, np.arange(1, count + 1))

    def _tridiagonal(self, scale: ndarray, count: int) -> tuple[ndarray, ndarray]:
        batch, k = scale.shape[:-1], self.stiffnesses
        diagonal, beside = k * scale**2, -k[..., 1:] * scale[..., 1:] * scale[..., :-1]
        diagonal[..., :-1] += k[..., 1:] * scale[..., :-1] ** 2
        few = {"select": "i", "select_range": (0, count - 1)} if count < self.storeys / 8 else {}
        squares, vectors = np.empty((*batch, count)), np.empty((*batch, self.storeys, count))
        for at in np.ndindex(batch):
            found = eigh_tridiagonal(diagonal[at], beside[at], **few)
            squares[at], vectors[at] = found[0][:count], found[1][:, :count]
        return squares, vectors


def mac(a: ndarray, b: ndarray) -> ndarray:
    """The modal assurance criterion along the last axis: 1 if parallel, 0 if orthogonal.

    Entries that are NaN in either are left out. With none left, the result is NaN.
    """
    missing = np.isnan(a) | np.isnan(b)
    if missing.any():
        a, b = np.where(missing, 0.0, a), np.where(missing, 0.0, b)
    with np.errstate(invalid="ignore"):
        return (a * b).sum(axis=-1) ** 2 / ((a * a).sum(axis=-1) * (b * b).sum(axis=-1))


def _spelt_out(variables: Sequence[str], storeys: int) -> list[str]:
    """Names with "k" for every stiffness, and spans such as "k1-k4", written in full."""
    names: list[str] = []
    for name in (each.lower() for each in variables):
        if span := re.fullmatch(r"([mk])(?:(\d{1,4})[-:]\1?(\d{1,4}))?", name):
            first, last = int(span[2] or 1), int(span[3] or storeys)
            names += [f"{span[1]}{k}" for k in range(first, last + 1)] or [name]
        else:
            names.append(name)
    return names


class Updating:
    """The misfit between a frame and measured modes (Qin, Kong and Luo, eq 5), as an objective.

    The variables are relative changes of the masses and stiffnesses named, such as "m1" and "k3",
    or "k1-k4", or "k" for every stiffness. Call it on one point, or on an array (variables, points)
    as `vectorized=True` does. Without `weights`, the measured modes count equally.
    """

    def __init__(
        self, frame: Frame, measured: Modes, variables: Sequence[str], weights: ArrayLike = ()
    ) -> None:
        self.frame, self.measured, n = frame, measured, frame.storeys
        self.variables = _spelt_out(variables, n)
        if measured.shapes.shape[1] != n or measured.numbers.max() > n:
            raise ValueError(f"a frame of {n} storeys has {n} modes, each with {n} components")
        if not variables or len(set(self.variables)) < len(self.variables):
            raise ValueError(f"variables must be one or more different names, not {variables}")
        self.columns = []
        for name in self.variables:
            found = re.fullmatch(r"([mk])([1-9]\d*)", name)
            if not found or int(found[2]) > n:
                known = f"m1 to m{n} or k1 to k{n}; 'k' stands for every stiffness"
                raise ValueError(f"variables: {name!r} is not one of {known}")
            self.columns.append(int(found[2]) - 1 + n * (found[1] == "k"))
        count = len(measured.numbers)
        self.weights = np.array(weights, float) if np.size(weights) else np.full(count, 1 / count)
        if self.weights.shape != (count,) or self.weights.min() < 0 or not self.weights.sum() > 0:
            raise ValueError(f"weights must be {count} numbers, none negative and not all zero")

    def bounds(self, ranges: ArrayLike = (-0.5, 0.5)) -> ndarray:
        """Checked bounds, from one (low, high) pair for all variables or one for each."""
        count = len(self.variables)
        if np.size(ranges) not in (2, 2 * count):
            raise ValueError(f"ranges must be one (low, high) pair, or {count}: one per variable")
        pairs = np.broadcast_to(np.reshape(ranges, (-1, 2)), (count, 2)).astype(float)
        if not ((pairs[:, 0] > -1) & (pairs[:, 0] <= pairs[:, 1])).all():
            raise ValueError("ranges are relative changes, so each needs −1 < low ≤ high")
        return pairs

    def updated(self, x: ArrayLike) -> Frame:
        changes = np.asarray(x, dtype=float).T
        factors = np.ones((*changes.shape[:-1], 2 * self.frame.storeys))
        factors[..., self.columns] += changes
        masses, stiffnesses = np.split(factors, 2, axis=-1)
        frame = self.frame
        return Frame(frame.masses * masses, frame.stiffnesses * stiffnesses, frame.source)

    def __call__(self, x: ArrayLike) -> Any:
        x = np.asarray(x, dtype=float)
        real = ((x > -1) & (x < 1e9)).all(axis=0)  # a swarm without bounds may ask for anything
        which = self.measured.numbers - 1
        modes = self.updated(np.where(real, x, 0)).modes(which.max() + 1)
        errors = np.abs(self.measured.frequencies / modes.frequencies[..., which] - 1)
        unlike = np.nan_to_num(1 - mac(self.measured.shapes, modes.shapes[..., which, :]))
        return np.where(real, ((errors + unlike) * self.weights).sum(axis=-1), np.inf)[()]
