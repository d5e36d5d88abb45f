"""CMA-ES, the covariance matrix adaptation evolution strategy, with negative weights.

Each generation draws λ points from the normal distribution N(m, σ²C) and ranks them. The mean m
moves to a weighted average of the better half. The covariance C stretches along the good steps and
shrinks along the bad ones, so that it takes the shape of the valley. The step size σ grows while
successive moves of m line up, and shrinks while they cancel.

The symbols and equation numbers are those of N. Hansen, "The CMA Evolution Strategy: A Tutorial"
(2016, arXiv:1604.00772), as cited by the `cmaes` and `evosax` packages. Ours differs in these ways:

- The root of C is its Cholesky factor A, which costs a small part of an eigendecomposition, and it
  is renewed only every few generations. So the draw z = A⁻¹y stands for C^(−1/2) y in eqs 43, 46.
- c_σ has 3 in its denominator where eq 55 has 5, and c_μ has 1.75 where eq 58 has 2. The `cma`
  package has both changes too.
- σ grows by at most a factor of e in a generation.
- A point outside the box is mirrored into it to be evaluated. The updates use the step as drawn.
- Points are ranked by their violation of the constraints first, and then by their value.
- The rules for stopping are our own: see `CMAES.finished`.
"""

import math
from statistics import median

import numpy as np
from numpy import ndarray
from scipy.linalg import lapack

from ..engine.box import Box
from ..engine.kernels import inner
from ..engine.kernels.landscapes import cos_turns
from ..engine.kernels.random import stream_seed, uniform_pair
from ..engine.ledger import Ledger

NORMAL_STREAM = 2


def usual_popsize(n: int) -> float:
    """λ for n variables, before it is rounded down (eq 48)."""
    return 4 + 3 * math.log(n)


class Parameters:
    """The constants of a run with n variables and λ = `popsize` points in a generation.

    Attributes
    ----------
    w
        The weight of each rank, best first: positive for the better half, negative for the worse.
    mu_eff
        How many points of equal weight the better half is worth.
    c_sigma, d_sigma
        How fast the path p_σ forgets, and the damping of changes in σ.
    c_c
        How fast the path p_c forgets.
    c_1, c_mu
        How fast C learns from p_c (the rank-one update) and from the steps (the rank-μ update).
    """

    def __init__(self, n: int, popsize: int) -> None:
        mu = popsize // 2
        raw = math.log((popsize + 1) / 2) - np.log(np.arange(1, popsize + 1))  # eq 49
        good, bad = raw[:mu], raw[mu:]
        self.mu_eff = mu_eff = good.sum() ** 2 / (good @ good)  # eq 8
        mu_eff_bad = bad.sum() ** 2 / (bad @ bad)

        self.c_sigma = (mu_eff + 2) / (n + mu_eff + 3)  # eq 55
        self.d_sigma = 1 + self.c_sigma + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1)
        self.c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)  # eq 56
        self.c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)  # eq 57
        c_mu = 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff)  # eq 58
        self.c_mu = min(1 - self.c_1, c_mu)

        alpha = min(  # the negative weights sum to −α
            1 + self.c_1 / self.c_mu,  # eq 50
            1 + 2 * mu_eff_bad / (mu_eff + 2),  # eq 51
            (1 - self.c_1 - self.c_mu) / (n * self.c_mu),  # eq 52: C stays positive definite
        )
        self.w = np.concatenate([good / good.sum(), -alpha * bad / bad.sum()])  # eq 53


class CMAES:
    """One run: call `ask` and `tell` in turn until it is `finished`.

    The mean `m` and the step size `sigma` are in shares of the box's width, along the variables
    that are `free`.
    """

    def __init__(self, box: Box, free: ndarray, m: ndarray, sigma: float, popsize: int) -> None:
        self.walls = np.array([box.low, box.high])
        self.free = free
        self.n = n = len(free)
        self.popsize = popsize
        self.parameters = par = Parameters(n, popsize)

        self.m = m.copy()
        self.sigma = sigma
        self.C = np.eye(n)
        self.A = np.eye(n, order="F")  # C = A Aᵀ
        self.p_sigma = np.zeros(n)  # the evolution paths: fading sums of the moves of m
        self.p_c = np.zeros(n)

        self.generation = 0
        self.factorise_every = max(1, int(1.5 / (n * (par.c_1 + par.c_mu))))
        self.singular = False  # whether rounding has left C without a Cholesky factor
        self.bests: list[float] = []  # of each generation

    def ask(self, keys: ndarray, t: int) -> ndarray:
        """A generation's points, as 1 × λ × dims. `keys` and `t` choose the random numbers."""
        self.z = normals(keys, t, self.popsize, self.n)  # eq 38: z ~ N(0, I)
        self.y = self.z @ self.A.T  # eq 39: y ~ N(0, C)
        x = np.empty((1, self.popsize, self.walls.shape[1]))
        place(self.y, self.m, self.sigma, self.free, self.walls, x)  # eq 40: x = m + σy
        return x

    def tell(self, score: ndarray) -> int:
        """Learn from the scores of the points last asked. Returns the index of the best."""
        par = self.parameters
        self.generation += 1
        order = np.lexsort(score[:, 0])

        y_w = np.zeros(self.n)
        z_w = np.zeros(self.n)
        move_mean(self.m, self.sigma, order, par.w, self.y, self.z, y_w, z_w)
        self.sigma, h_sigma = adapt_sigma(
            self.sigma, self.p_sigma, z_w, self.generation, par.mu_eff, par.c_sigma, par.d_sigma
        )
        weighted_y = np.empty_like(self.y)
        adapt_covariance(
            self.C, self.p_c, y_w, h_sigma, order, par.w, self.y, self.z, weighted_y,
            par.mu_eff, par.c_c, par.c_1, par.c_mu,
        )  # fmt: skip
        self.C += weighted_y.T @ self.y  # the rank-μ update, the last term of eq 47
        if self.generation % self.factorise_every == 0:
            self.A, self.singular = lapack.dpotrf(self.C.T, lower=True)

        best = order.item(0)
        self.feasible = score.item(1, 0, best) == 0
        row = 0 if self.feasible else 1  # follow the violation until a point is feasible
        self.bests.append(score.item(row, 0, best))
        self.median = score.item(row, 0, order.item(self.popsize // 2))
        return best

    def finished(self, ledger: Ledger) -> bool:
        """Whether to give up. Only every fifth generation is looked at, to save time."""
        if self.singular:
            return True
        if self.generation % 5 != 0:
            return False
        axes = self.A.diagonal().tolist()
        if not (1e-15 < self.sigma * max(axes) < 1e3 and max(axes) < 1e7 * min(axes)):
            return True  # collapsed, exploded, or too thin to compute with

        span = 10 + 30 * self.n // self.popsize
        if self.generation <= span:
            return False
        recent = self.bests[-span:]
        lowest = min(recent)
        spread = max(*recent, self.median) - lowest
        behind = lowest - ledger.score.item(0) if self.feasible else 0.0
        if not spread > max(1e-13 * abs(lowest), 1e-3 * behind):
            return True  # flat, or settling above the best value known
        if self.generation <= 4 * span:
            return False
        return median(recent) >= median(self.bests[-4 * span : -3 * span])  # no longer gaining


# The updates are compiled, and work in place. `order` lists the rows of y and z, best first.


@inner
def move_mean(
    m: ndarray,
    sigma: float,
    order: ndarray,
    w: ndarray,
    y: ndarray,
    z: ndarray,
    y_w: ndarray,
    z_w: ndarray,
) -> None:
    """Sum the better half's weighted steps in `y_w`, and their draws in `z_w`. Then move m."""
    for rank in range(len(w)):
        if w[rank] > 0:
            for d in range(len(m)):
                y_w[d] += w[rank] * y[order[rank], d]  # eq 41
                z_w[d] += w[rank] * z[order[rank], d]
    for d in range(len(m)):
        m[d] += sigma * y_w[d]  # eq 42


@inner
def adapt_sigma(
    sigma: float,
    p_sigma: ndarray,
    z_w: ndarray,
    generation: int,
    mu_eff: float,
    c_sigma: float,
    d_sigma: float,
) -> tuple[float, float]:
    """Extend the path p_σ, and compare its length with what random moves would give.

    Returns the new σ, and h_σ. That is 0 while the path is far too long, and otherwise 1.
    """
    n = len(p_sigma)
    gain = math.sqrt(c_sigma * (2 - c_sigma) * mu_eff)
    for d in range(n):
        p_sigma[d] = (1 - c_sigma) * p_sigma[d] + gain * z_w[d]  # eq 43

    expected = 1 - 1 / (4 * n) + 1 / (21 * n * n)  # E‖N(0, I)‖ / √n
    length = math.sqrt(p_sigma @ p_sigma / n) / expected
    sigma *= math.exp(min(1.0, c_sigma / d_sigma * (length - 1)))  # eq 44

    grown = math.sqrt(1 - (1 - c_sigma) ** (2 * generation))  # the path starts from nothing
    h_sigma = 1.0 if length / grown < 1.4 + 2 / (n + 1) else 0.0
    return sigma, h_sigma


@inner
def adapt_covariance(
    C: ndarray,
    p_c: ndarray,
    y_w: ndarray,
    h_sigma: float,
    order: ndarray,
    w: ndarray,
    y: ndarray,
    z: ndarray,
    weighted_y: ndarray,
    mu_eff: float,
    c_c: float,
    c_1: float,
    c_mu: float,
) -> None:
    """Extend the path p_c, and stretch C along it. Fill `weighted_y` for the rank-μ update."""
    n = len(p_c)
    gain = h_sigma * math.sqrt(c_c * (2 - c_c) * mu_eff)
    for d in range(n):
        p_c[d] = (1 - c_c) * p_c[d] + gain * y_w[d]  # eq 45

    w_sum = 0.0
    for rank in range(len(w)):
        k = order[rank]
        weight = w[rank]
        w_sum += weight
        if weight <= 0:
            weight *= n / (z[k] @ z[k] + 1e-300)  # eq 46
        for d in range(n):
            weighted_y[k, d] = c_mu * weight * y[k, d]

    delta = (1 - h_sigma) * c_c * (2 - c_c)
    decay = 1 - c_1 * (1 - delta) - c_mu * w_sum
    for i in range(n):
        row = C[i]
        along = c_1 * p_c[i]
        for j in range(n):
            row[j] = decay * row[j] + along * p_c[j]  # eq 47, without its last term


@inner
def place(y: ndarray, m: ndarray, sigma: float, free: ndarray, walls: ndarray, x: ndarray) -> None:
    """Fill `x` with m + σy, mirrored into the unit cube and then stretched to the box."""
    low, high = walls[0], walls[1]
    for i in range(len(y)):
        point = x[0, i]
        step = y[i]
        for k in range(len(free)):
            unit = m[k] + sigma * step[k]
            point[k] = abs(unit - 2 * np.rint(unit / 2))
        if len(free) < len(low):  # spread them out past the fixed variables, whose width is 0
            for d in range(len(free), len(low)):
                point[d] = 0.0
            for k in range(len(free) - 1, -1, -1):
                point[free[k]] = point[k]
        for d in range(len(low)):
            point[d] = min(low[d] + point[d] * (high[d] - low[d]), high[d])


def normals(keys: ndarray, t: int, count: int, n: int) -> ndarray:
    """Standard normal draws for the first run, count × n."""
    draws = np.empty((2, (count * n + 1) // 2))
    box_muller(draws, keys, t)
    return draws.ravel()[: count * n].reshape(count, n)


@inner
def box_muller(draws: ndarray, keys: ndarray, t: int) -> None:
    """Fill each column of `draws` with two normal numbers, made from two uniform ones."""
    seed = stream_seed(keys[0], t, NORMAL_STREAM)
    pairs = draws.shape[1]
    radii, turns = draws[0], draws[1]
    for k in range(pairs):
        radii[k], turns[k] = uniform_pair(seed, k)
    for k in range(pairs):  # the logarithm has a loop of its own, so that the others vectorise
        radii[k] = math.log(1 - radii[k])
    for k in range(pairs):
        radius = math.sqrt(-2 * radii[k])
        turn = turns[k]
        radii[k] = radius * cos_turns(turn)
        turns[k] = radius * cos_turns(turn - 0.25)
