"""How often `identify` is right, on simulated vibration tests. It prints the guide's two tables."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from pswarm.chapters.quadratic.your_frame import read_files
from pswarm.structures import Frame, Modes, identify

FIVE, _, _ = read_files("", "", "")  # the paper's frame
RANGES = (-0.9, 2)
BRIEF = {"method": "random", "runs": 1, "starts": 2}

# modes, floors with a sensor, error of the model, loss in one storey, pairs of tests
TWO_TESTS = (
    (4, (1, 2, 3, 4, 5), 0.0, 0.0, 400),
    (4, (1, 2, 3, 4, 5), 0.1, 0.0, 1000),
    (3, (1, 3, 5), 0.1, 0.0, 400),
    (2, (1, 3, 5), 0.1, 0.0, 400),
    (3, (), 0.1, 0.0, 400),
    (4, (1, 2, 3, 4, 5), 0.1, 0.3, 150),
    (3, (1, 3, 5), 0.1, 0.3, 150),
    (2, (1, 3, 5), 0.1, 0.3, 150),
    (3, (), 0.1, 0.3, 150),
)
# storeys, modes, floors with a sensor, variables, tests
ONE_TEST = (
    (4, 4, (1, 2, 3, 4), 4, 150),
    (4, 4, (), 4, 100),
    (4, 4, (), 3, 150),
    (3, 2, (1, 2, 3), 3, 400),
    (3, 2, (1, 3), 3, 400),
)


def measure(real: Frame, modes: int, floors: Sequence[int], rng: Generator) -> Modes:
    """A test with `identify`'s default errors."""
    exact = real.modes(modes)
    frequencies = exact.frequencies * rng.normal(1, 0.005, modes)
    shapes = np.full_like(exact.shapes, np.nan)
    if floors:
        sensed = np.array(floors) - 1
        seen = exact.shapes[:, sensed]
        peaks = np.abs(seen).max(axis=1, keepdims=True)
        shapes[:, sensed] = seen / peaks + rng.normal(0, 0.05, seen.shape)
    return Modes(frequencies, shapes, exact.numbers)


def two_tests(
    modes: int, floors: Sequence[int], off: float, loss: float, pairs: int, rng: Generator
) -> list[str]:
    outcomes = []
    for pair in range(pairs):
        masses = FIVE.masses * (1 + rng.choice([-off, off], 5))
        stiffnesses = FIVE.stiffnesses * (1 + rng.choice([-off, off], 5))
        truth = np.zeros(5)
        truth[pair % 5] = -loss
        earlier = measure(Frame(masses, stiffnesses), modes, floors, rng)
        later = measure(Frame(masses, stiffnesses * (1 + truth)), modes, floors, rng)
        found = identify(FIVE, later, ["k"], RANGES, baseline=earlier, rng=rng, **BRIEF)
        sound_named = found.changed[truth == 0].any()
        weak_named = found.changed[truth < 0].any()
        all_held = ((found.low <= truth) & (truth <= found.high)).all()
        doubted = bool(found.mismatch)
        outcomes.append([found.frame_changed, weak_named, sound_named, all_held, doubted])
    rates = [f"{rate:.1%}" for rate in np.mean(outcomes, axis=0)]
    if loss == 0:
        rates[1] = ""
    return [f"{modes}, {len(floors)}", f"{off:.0%}", f"{loss:.0%}", f"{pairs:,}", *rates]


def one_test(
    storeys: int, modes: int, floors: Sequence[int], count: int, tests: int, rng: Generator
) -> list[str]:
    model = Frame([1] * storeys, [1] * storeys)
    determined = []
    held = []
    for _ in range(tests):
        truth = rng.uniform(-0.35, 0.1, count)
        stiffnesses = model.stiffnesses.copy()
        stiffnesses[:count] *= 1 + truth
        test = measure(Frame(model.masses, stiffnesses), modes, floors, rng)
        search = BRIEF | {"starts": 12}  # frequencies alone can have several solutions
        found = identify(model, test, [f"k1-k{count}"], RANGES, rng=rng, **search)
        determined.append(found.determined)
        held.append((found.low <= truth) & (truth <= found.high))
    rates = [f"{np.mean(each):.1%}" for each in (determined, held)]
    trusted = np.array(held)[np.array(determined)]
    rates.append(f"{trusted.mean():.1%}" if len(trusted) else "")
    return [f"{storeys}, {modes}, {len(floors)}", str(count), str(tests), *rates]


def show(cells: Sequence[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    header = ["Modes, sensors", "Model off by", "Loss", "Pairs", "Frame called changed"]
    header += ["Weak storey named", "Sound storey named", "All intervals held", "Model doubted"]
    show(header)
    show(["---"] * len(header))
    for seed, case in enumerate(TWO_TESTS):
        show(two_tests(*case, np.random.default_rng(seed)))

    print()
    header = ["Storeys, modes, sensors", "Variables", "Tests", "Called determined"]
    header += ["Intervals that held", "Determined ones that held"]
    show(header)
    show(["---"] * len(header))
    for seed, case in enumerate(ONE_TEST):
        show(one_test(*case, np.random.default_rng(seed)))
