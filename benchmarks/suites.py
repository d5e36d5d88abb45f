"""Problems for comparing optimisers at equal evaluations, each with its own score from 0 to 1."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import ioh
import numpy as np
from numpy import ndarray
from scipy import optimize
from scipy.spatial.distance import cdist

from pswarm.chapters.contest.bbob import share

Rows = Callable[[ndarray], ndarray]  # from points, one in each row


@dataclass
class Task:
    """`grade` scores the best feasible point. The last `equalities` columns of `g` should be 0."""

    func: Rows
    box: ndarray
    grade: Callable[[ndarray], float]
    whole: ndarray | None = None
    g: Rows | None = None
    equalities: int = 0
    noisy: bool = False


def _against(func: Rows, lowest: float) -> Callable[[ndarray], float]:
    return lambda x: float(share(func(x[None]) - lowest)[0])


def _bbob(number: int, instance: int, dims: int) -> Task:
    problem = ioh.get_problem(number, instance, dims)

    def func(points: ndarray) -> ndarray:
        return np.array(problem(points.tolist())) if len(points) else np.empty(0)

    return Task(func, np.array([(-5.0, 5.0)] * dims), _against(func, problem.optimum.y))


def bbob(dims: int, instance: int) -> Iterator[Task]:
    """The share of 51 targets reached, on the 24 BBOB functions."""
    return (_bbob(number, instance, dims) for number in range(1, 25))


def noisy(instance: int) -> Iterator[Task]:
    """BBOB in five dimensions, with each error times lognormal noise of 1%, 30% or 100%.

    The point returned is graded on its true value.
    """
    for number, noise in zip(range(1, 25), np.roll([0.01, 0.3, 1.0] * 8, instance), strict=True):
        task, lowest = _bbob(number, instance, 5), ioh.get_problem(number, instance, 5).optimum.y
        draw = np.random.default_rng([number, instance]).lognormal
        task.func = partial(
            lambda f, low, s, draw, x: (f(x) - low) * draw(0, s, len(x)),
            task.func,
            lowest,
            noise,
            draw,
        )
        task.noisy = True
        yield task


def mixed(instance: int) -> Iterator[Task]:
    """COCO's bbob-mixint in ten dimensions, eight of them whole numbers."""
    import cocoex

    for problem in cocoex.Suite("bbob-mixint", f"instances: {instance}", "dimensions: 10"):
        number = problem.id_function
        # The suite scales each BBOB function by a power of ten, and does not reveal its minimum.
        lowest = ioh.get_problem(number, instance, 10).optimum.y * 10.0 ** MIXINT_POWERS[number - 1]
        func = partial(lambda f, points: np.array([f(x) for x in points]), problem)
        box = np.c_[problem.lower_bounds, problem.upper_bounds]
        whole = np.arange(10) < problem.number_of_integer_variables
        yield Task(func, box, _against(func, lowest), whole)


MIXINT_POWERS = (
    0,
    -3,
    -1,
    -1,
    0,
    -2,
    0,
    -2,
    -2,
    -3,
    -2,
    -4,
    -1,
    0,
    -1,
    0,
    1,
    0,
    1,
    -1,
    0,
    0,
    1,
    -1,
)


def constrained(_: int) -> Iterator[Task]:
    """CEC 2006 as pymoo has it, without g20, which has no known feasible point.

    Solved is feasible, with equalities met to 10⁻⁴, and within 0.1% of the best value known
    (or within 0.001, if that is more).
    """
    from pymoo.problems import get_problem

    return (_cec(get_problem(f"g{number}")) for number in range(1, 25) if number != 20)


def _cec(problem: Any) -> Task:
    latest: dict[bytes, ndarray] = {}

    def table(points: ndarray) -> ndarray:
        if (key := points.tobytes()) not in latest:
            out: dict[str, Any] = {}
            with np.errstate(all="ignore"):
                problem._evaluate(points.copy(), out)
            parts = (out[name] for name in "FGH" if name in out)
            latest.clear()
            latest[key] = np.column_stack(
                [np.transpose(p) if isinstance(p, list) else p for p in parts]
            )
        return latest[key]

    best = problem.pareto_front().item()
    return Task(
        lambda points: table(points)[:, 0],
        np.c_[problem.xl, problem.xu].astype(float),
        lambda x: float(table(x[None])[0, 0] - best <= 1e-3 * max(1, abs(best))),
        g=lambda points: table(points)[:, 1:],
        equalities=problem.n_eq_constr,
    )


CURVES: list[tuple[Callable[..., ndarray], Sequence[float], tuple[float, float]]] = [
    (lambda t, a, k: a * (1 - np.exp(-k * t)), (240, 5e-4), (50, 800)),
    (lambda t, top, half, n: top / (1 + (half / t) ** n), (80, 3e-3, 1.7), (1e-4, 0.03)),
    (lambda t, a, e: a * np.exp(-e / t), (3e6, 6000), (300, 400)),
    (lambda t, a, j, b, k: a * np.exp(-j * t) + b * np.exp(-k * t), (5, 0.3, 1, 0.02), (0, 80)),
    (lambda t, a, m, s: a * np.exp(-(((t - m) / s) ** 2)), (0.4, 450, 6), (420, 480)),
    (lambda t, a, b, k, n: a / (1 + b * np.exp(-k * t)) ** n, (700, 200, 0.8, 0.8), (1, 15)),
]


def fits(instance: int) -> Iterator[Task]:
    """Curves fitted to simulated data, with each parameter known only to within six decades.

    Solved is within 0.01% of the sum of squares that SciPy reaches from the true parameters.
    """
    generator = np.random.default_rng(instance)
    for curve, truth, reach in CURVES:
        t = np.linspace(*reach, 25)
        y = curve(t, *truth)
        y += generator.normal(0, 0.01 * y.max(), len(t))
        low = truth / 10 ** generator.uniform(1, 5, len(truth))
        yield _fit(curve, t, y, np.c_[low, low * 1e6], truth)


def _fit(curve: Any, t: ndarray, y: ndarray, box: ndarray, start: Sequence[float]) -> Task:
    def func(points: ndarray) -> ndarray:
        with np.errstate(all="ignore"):
            return ((curve(t, *points.T[..., None]) - y) ** 2).sum(axis=1)

    best = (
        2
        * optimize.least_squares(
            lambda p: curve(t, *p) - y, start, bounds=box.T, x_scale=start
        ).cost
    )
    return Task(func, box, lambda x: float(func(x[None])[0] <= best * (1 + 1e-4)))


def fits_in_logarithms(instance: int) -> Iterator[Task]:
    """The same fits, for a user who hands each method the logarithms of the parameters."""
    for task in fits(instance):
        yield Task(_of_logarithms(task.func), np.log(task.box), _of_logarithms(task.grade))


def _of_logarithms(func: Callable[[ndarray], Any]) -> Callable[[ndarray], Any]:
    return lambda logarithms: func(np.exp(logarithms))


def choices(instance: int) -> Iterator[Task]:
    """Binary variables under equalities, with objectives that are not linear.

    Solved is within 0.1% of the best of all the feasible points, which are listed.
    """
    generator = np.random.default_rng([instance, 1])
    distances = cdist(generator.random((80, 2)), generator.random((40, 2)))
    pairs = generator.random((36, 36))

    def to_nearest_site(points: ndarray) -> ndarray:
        return np.array([distances[:, x == 1].min(axis=1, initial=2).sum() for x in points])

    def pair_costs(points: ndarray) -> ndarray:
        n = points.shape[1]
        return (points @ pairs[:n, :n] * points).sum(axis=1)

    triples = np.eye(40)[list(itertools.combinations(range(40), 3))].sum(axis=1)
    yield _choice(to_nearest_site, np.ones((1, 40)), triples)

    groups = np.kron(np.eye(6), np.ones(6))
    one_of_each = np.eye(6)[list(itertools.product(range(6), repeat=6))].reshape(-1, 36)
    yield _choice(pair_costs, groups, one_of_each)

    assignments = np.eye(6)[list(itertools.permutations(range(6)))].reshape(-1, 36)
    yield _choice(pair_costs, np.vstack([groups, np.tile(np.eye(6), 6)]), assignments)

    weights = generator.integers(1, 50, (1, 18))
    subsets = np.indices([2] * 18).reshape(18, -1).T
    yield _choice(pair_costs, weights, subsets[subsets @ weights[0] == weights[0, :9].sum()])


def _choice(func: Rows, matrix: ndarray, feasible: ndarray) -> Task:
    """The equalities are that `matrix @ x` is the same as at the `feasible` points."""
    best = func(feasible).min()
    return Task(
        func,
        np.array([(0.0, 1.0)] * matrix.shape[1]),
        lambda x: float(func(x[None])[0] <= 1.001 * best),
        whole=np.ones(matrix.shape[1], bool),
        g=lambda points: (np.rint(points).clip(0, 1) - feasible[0]) @ matrix.T,
        equalities=len(matrix),
    )


SETTINGS: dict[str, tuple[Callable[[int], Iterator[Task]], int]] = {
    "BBOB 10-D, 10,000": (partial(bbob, 10), 10_000),
    "BBOB 10-D, 1,000": (partial(bbob, 10), 1000),
    "BBOB 5-D, 500": (partial(bbob, 5), 500),
    "BBOB 40-D, 10,000": (partial(bbob, 40), 10_000),
    "CEC 2006, 20,000": (constrained, 20_000),
    "bbob-mixint 10-D, 5,000": (mixed, 5000),
    "binary choices, 5,000": (choices, 5000),
    "noisy BBOB 5-D, 5,000": (noisy, 5000),
    "curve fits, 3,000": (fits, 3000),
    "curve fits in logarithms, 3,000": (fits_in_logarithms, 3000),
}
