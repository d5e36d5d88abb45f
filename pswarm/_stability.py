"""Will a particle settle? Three tests on ω, c₁ and c₂, for attractors that stay put."""

from dataclasses import dataclass

import numpy as np

from ._common import checks


class UnstableWarning(UserWarning):
    """The chosen ω, c₁ and c₂ let the spread of the particles grow without limit."""


@dataclass(frozen=True, repr=False)
class Stability:
    """What `stability` found.

    Attributes
    ----------
    order1
        The mean position converges.
    order2
        The variance converges too. This is the test to rely on.
    paper
        Xiao, Li and Wang's test holds for every φ = c₁r₁ + c₂r₂ that can be drawn.
    radius1, radius2
        The factors by which the mean and the second moments shrink (below 1) or grow in a step.
    """

    w: float
    c1: float
    c2: float
    order1: bool
    order2: bool
    paper: bool
    radius1: float
    radius2: float

    def __repr__(self) -> str:
        outcome = {True: "converges", False: "does not converge"}
        return (
            f"w = {self.w:g}, c1 = {self.c1:g}, c2 = {self.c2:g}\n"
            f"  order1: the mean {outcome[self.order1]} (radius {self.radius1:.4f})\n"
            f"  order2: the variance {outcome[self.order2]} (radius {self.radius2:.4f})\n"
            f"  paper:  {'every' if self.paper else 'not every'} phi lies inside the triangle"
        )


def stability(w: float, c1: float, c2: float) -> Stability:
    """Test whether a particle with inertia `w` and pulls `c1`, `c2` settles.

    >>> stability(0.9, 1.9, 1.9)
    w = 0.9, c1 = 1.9, c2 = 1.9
      order1: the mean converges (radius 0.9487)
      order2: the variance does not converge (radius 1.2498)
      paper:  every phi lies inside the triangle
    """
    w = checks.number("w", w)
    c1 = checks.number("c1", c1)
    c2 = checks.number("c2", c2)
    mean = (c1 + c2) / 2  # of φ
    variance = (c1 * c1 + c2 * c2) / 12
    a = 1 + w - mean  # x(t+1) = (1 + ω − φ) x(t) − ω x(t−1)
    first = np.array([[a, -w], [1, 0]])
    second = np.array([[a * a + variance, -2 * w * a, w * w], [a, -w, 0], [1, 0, 0]])
    radius1 = _spectral_radius(first)
    radius2 = _spectral_radius(second)
    order1 = abs(w) < 1 and 0 < mean < 2 + 2 * w
    order2 = order1 and (1 + w) * variance < (1 - w) * mean * (2 + 2 * w - mean)
    # φ reaches the ends of its range with probability 0, so c₁ + c₂ may equal 2 + 2ω.
    paper = order1 and min(c1, c2) >= 0 and c1 + c2 <= (2 + 2 * w) * (1 + 1e-15)
    return Stability(w, c1, c2, order1, order2, paper, radius1, radius2)


def _spectral_radius(matrix: np.ndarray) -> float:
    if not np.isfinite(matrix).all():
        return np.inf
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def warn_if_unstable(w: float, c1: float, c2: float) -> None:
    found = stability(w, c1, c2)
    if not found.order2:
        checks.warn(
            f"w = {w:g}, c1 = {c1:g}, c2 = {c2:g} are unstable: the particles' variance does not "
            f"converge (radius {found.radius2:.3g}), so the swarm may never settle. "
            "See pswarm.stability.",
            UnstableWarning,
        )
