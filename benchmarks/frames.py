"""How often `identify` is right, on simulated vibration tests. It prints the guide's tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from pswarm.chapters.quadratic.your_frame import read_files
from pswarm.structures import Frame, Identification, Modes, identify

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
# what is wrong, modes, floors with a sensor, loss in one storey, pairs of tests
FAULTS = (
    ("frequencies scatter by 1%", 4, (1, 2, 3, 4, 5), 0.0, 200),
    ("shapes scatter by 10%", 4, (1, 2, 3, 4, 5), 0.0, 50),
    ("shapes scatter by 10%", 4, (1, 2, 3, 4, 5), 0.3, 50),
    ("a sensor reversed", 4, (1, 2, 3, 4, 5), 0.0, 50),
    ("two sensors swapped", 4, (1, 2, 3, 4, 5), 0.0, 50),
    ("a sensor 50% too high", 4, (1, 2, 3, 4, 5), 0.0, 50),
    ("a sensor 50% too high", 3, (1, 3, 5), 0.0, 50),
    ("shapes scatter by 10%", 4, (1, 2, 3, 4, 5), 0.1, 50),
    ("shapes scatter by 10%", 4, (1, 2, 3, 4, 5), 0.15, 50),
    ("a sensor reversed", 4, (1, 2, 3, 4, 5), 0.3, 50),
)
# storeys, modes, floors with a sensor, variables, tests
ONE_TEST = (
    (4, 4, (1, 2, 3, 4), 4, 150),
    (4, 4, (), 4, 100),
    (4, 4, (), 3, 150),
    (3, 2, (1, 2, 3), 3, 400),
    (3, 2, (1, 3), 3, 400),
)


def measure(
    real: Frame, modes: int, floors: Sequence[int], rng: Generator, fault: str = ""
) -> Modes:
    """A test with `identify`'s default errors, unless the fault is a larger scatter."""
    frequency_error = 0.01 if fault == "frequencies scatter by 1%" else 0.005
    shape_error = 0.1 if fault == "shapes scatter by 10%" else 0.05
    exact = real.modes(modes)
    frequencies = exact.frequencies * rng.normal(1, frequency_error, modes)
    shapes = np.full_like(exact.shapes, np.nan)
    if floors:
        sensed = np.array(floors) - 1
        seen = exact.shapes[:, sensed]
        peaks = np.abs(seen).max(axis=1, keepdims=True)
        shapes[:, sensed] = seen / peaks + rng.normal(0, shape_error, seen.shape)
    return Modes(frequencies, shapes, exact.numbers)


def miswired(test: Modes, floors: Sequence[int], fault: str, rng: Generator) -> Modes:
    shapes = test.shapes.copy()
    one, other = rng.choice(floors, 2, replace=False) - 1
    if fault == "two sensors swapped":
        shapes[:, [one, other]] = shapes[:, [other, one]]
    else:
        shapes[:, one] *= {"a sensor reversed": -1, "a sensor 50% too high": 1.5}[fault]
    return replace(test, shapes=shapes)


def compared(
    modes: int,
    floors: Sequence[int],
    off: float,
    loss: float,
    pairs: int,
    rng: Generator,
    fault: str = "",
) -> Iterator[tuple[np.ndarray, Identification]]:
    """The true changes and the fit, for each pair of tests."""
    for pair in range(pairs):
        masses = FIVE.masses * (1 + rng.choice([-off, off], 5))
        stiffnesses = FIVE.stiffnesses * (1 + rng.choice([-off, off], 5))
        truth = np.zeros(5)
        truth[pair % 5] = -loss
        earlier = measure(Frame(masses, stiffnesses), modes, floors, rng, fault)
        later = measure(Frame(masses, stiffnesses * (1 + truth)), modes, floors, rng, fault)
        if "sensor" in fault:
            later = miswired(later, floors, fault, rng)
        yield truth, identify(FIVE, later, ["k"], RANGES, baseline=earlier, rng=rng, **BRIEF)


def two_tests(
    modes: int, floors: Sequence[int], off: float, loss: float, pairs: int, rng: Generator
) -> list[str]:
    outcomes = []
    for truth, found in compared(modes, floors, off, loss, pairs, rng):
        sound_named = found.changed[truth == 0].any()
        weak_named = found.changed[truth < 0].any()
        all_held = ((found.low <= truth) & (truth <= found.high)).all()
        doubted = bool(found.mismatch)
        outcomes.append([found.frame_changed, weak_named, sound_named, all_held, doubted])
    rates = [f"{rate:.1%}" for rate in np.mean(outcomes, axis=0)]
    if loss == 0:
        rates[1] = ""
    return [f"{modes}, {len(floors)}", f"{off:.0%}", f"{loss:.0%}", f"{pairs:,}", *rates]


def faulty_tests(
    fault: str, modes: int, floors: Sequence[int], loss: float, pairs: int, rng: Generator
) -> list[str]:
    outcomes = []
    for truth, found in compared(modes, floors, 0.1, loss, pairs, rng, fault):
        named = [found.changed[truth < 0].any(), found.changed[truth == 0].any()]
        warned = "check the sensors" in found.verdict.lower()
        announced = found.verdict.startswith(("The frame has changed", "Changed between"))
        outcomes.append([found.frame_changed, announced, *named, warned])
    rates = [f"{rate:.0%}" for rate in np.mean(outcomes, axis=0)]
    if loss == 0:
        rates[2] = ""
    return [fault, f"{modes}, {len(floors)}", f"{loss:.0%}", str(pairs), *rates]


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
    header = ["What is wrong", "Modes, sensors", "Loss", "Pairs", "Tests called different"]
    header += ["Verdict opens with a change", "Weak storey named", "Sound storey named"]
    header += ["Told to check sensors"]
    show(header)
    show(["---"] * len(header))
    for seed, case in enumerate(FAULTS):
        show(faulty_tests(*case, np.random.default_rng(seed)))

    print()
    header = ["Storeys, modes, sensors", "Variables", "Tests", "Called determined"]
    header += ["Intervals that held", "Determined ones that held"]
    show(header)
    show(["---"] * len(header))
    for seed, case in enumerate(ONE_TEST):
        show(one_test(*case, np.random.default_rng(seed)))
