"""How many workers a method can keep busy: counted from the sizes of its batches, not timed."""

import math
from collections.abc import Callable

from numpy import ndarray

import pswarm
from pswarm._common.interrupts import propagate_interrupts
from pswarm.functions import rastrigin, rosenbrock

WORKERS = (2, 4, 8, 16, 64)
ROWS = (("auto", 2, 30), ("auto", 10, 30), ("auto", 30, 30), ("standard", 10, 64))


@propagate_interrupts()
def batch_sizes(method: str, dims: int, particles: int) -> list[int]:
    """Of ten runs, on a smooth function and on a rugged one, with 1,000 evaluations a variable."""
    sizes = []

    def counting_map(func: Callable[[ndarray], float], points: list[ndarray]) -> list[float]:
        sizes.append(len(points))
        return [func(point) for point in points]

    for func in rosenbrock, rastrigin:
        for seed in range(5):
            pswarm.minimize(
                func.__call__, func.bounds(dims), method=method, particles=particles,
                maxfun=1000 * dims, rng=seed, workers=counting_map,
            )  # fmt: skip
    return sizes


if __name__ == "__main__":
    print("| Method, variables, particles |", " | ".join(f"{n} workers" for n in WORKERS), "|")
    for row in ROWS:
        sizes = batch_sizes(*row)
        gains = (sum(sizes) / sum(math.ceil(size / n) for size in sizes) for n in WORKERS)
        print("|", row, "|", " | ".join(f"{gain:.1f}" for gain in gains), "|")
