"""What whoever uses a fit must know before trusting it, in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy import ndarray

from .before_after import shared
from .frame import Modes

if TYPE_CHECKING:
    from .identification import Identification

MOST_NAMED = 12


def signed(change: float) -> str:
    return f"{round(100 * change, 1) + 0.0:+.1f}%".replace("-", "−")


def listed(items: Sequence[str], most: int = MOST_NAMED) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    if len(items) == 1:
        return items[0]
    return f"{', '.join(items[:-1])} and {items[-1]}"


def every(found: "Identification") -> Iterator[str]:
    """The most serious come first."""
    yield from _limits(found)
    yield from _inputs(found)
    if found.poor:
        yield (
            f"The best fit is still poor: χ² is {found.chi2:,.1f}, where the stated errors would "
            f"give about {max(found.freedom, 1)}. The errors may be larger, the ranges too narrow, "
            "or the variables or the model wrong. The intervals are widened to match, but cannot "
            "allow for a wrong model."
        )
    if (unsure := ~(found.determined | found.at_limit | found.displaced)).any():
        yield f"The data do not determine {_named(found, unsure)}."
    if found.too_few_frequencies:
        yield (
            "With no shapes, and no more frequencies than variables, quite different values can "
            "fit exactly, inside the ranges or beyond them. Add shapes, or use fewer variables."
        )
    if count := len(found.alternatives):
        yield f"{count + 1} distinct solutions fit about equally well."
    if found.inseparable and not found.at_limit.any():
        joint = [_joint(each) for each in found.inseparable]
        if len(joint) > 6:
            joint[5:] = [f"{len(joint) - 5} more such changes"]
        yield f"The data can hardly detect {'; or '.join(joint)}."
    if (cut := found.low_cut | found.high_cut).any():
        yield f"A range cuts off the interval of {_named(found, cut)}."


def _named(found: "Identification", chosen: ndarray) -> str:
    return listed([found.variables[k] for k in np.flatnonzero(chosen)])


def _limits(found: "Identification") -> Iterator[str]:
    if not found.at_limit.any():
        return
    limited = np.flatnonzero(found.at_limit)
    if len(limited) == 1:
        (k,) = limited
        words = f"{found.variables[k]} is at its limit of {signed(found.x[k])}."
    else:
        ends = [f"{found.variables[k]} ({signed(found.x[k])})" for k in limited]
        words = f"{listed(ends, most=len(ends))} are at their limits."
    words += " A limit is not an answer, and the other values may be wrong because of it."
    known = (found.at_limit | found.displaced) & np.isfinite(found.lifted)
    if known.any():
        lifted = [
            f"{found.variables[k]} at {signed(found.lifted[k])}" for k in np.flatnonzero(known)
        ]
        words += f" With the limits lifted, the fit puts {listed(lifted)}."
    yield f"{words} Widen the ranges, and fit again."


def _inputs(found: "Identification") -> Iterator[str]:
    """What was left out of the files and tests, or taken otherwise than it was given."""
    tests = {"the test": (found.measured, found.renumbered)}
    if found.baseline is not None:
        tests["the baseline"] = (found.baseline, found.baseline_renumbered)
    files = [found.before.source, *(test.source for test, _ in tests.values())]
    sources = [source for source in files if source is not None]
    places = {source.place for source in sources}
    notes = [note for source in sources for note in source.cautions]
    for source in sources:
        notes += [f"The table at {at} was not used." for at in source.others if at not in places]
    yield from dict.fromkeys(notes)

    for name, (test, renumbered) in tests.items():
        for old, new in renumbered.items():
            yield (
                f"The mode numbered {old} in {name} has the shape of mode {new}, and was fitted "
                "as that."
            )
        for number in test.numbers[np.isfinite(test.shapes).sum(axis=1) == 1]:
            if test.shapes.shape[1] > 1:
                yield f"Mode {number} of {name} has one sensor, so only its frequency was used."
    if found.baseline is not None:
        yield from _unmatched("the test", found.measured, found.baseline)
        yield from _unmatched("the baseline", found.baseline, found.measured)


def _unmatched(name: str, test: Modes, other: Modes) -> Iterator[str]:
    kept = shared(test, other)
    lost = np.isfinite(test.shapes) & np.isnan(kept.shapes)
    parts = []
    for number, frequency, shape, entries in zip(
        test.numbers, kept.frequencies, kept.shapes, lost, strict=True
    ):
        if np.isnan(frequency):
            parts.append(f"mode {number}")
        elif entries.any() and np.isnan(shape).all():
            parts.append(f"mode {number}'s shape")
        elif entries.any():
            storeys = listed([str(k + 1) for k in np.flatnonzero(entries)])
            parts.append(f"mode {number}'s shape at storey {storeys}")
    if parts:
        yield f"These were not compared, because only {name} has them: {'; '.join(parts)}."


def _joint(steps: Mapping[str, float]) -> str:
    if len(steps) == 1:
        return f"changing {next(iter(steps))}"
    up = [name for name, step in steps.items() if step > 0]
    down = [name for name, step in steps.items() if step < 0]
    if up and down:
        return f"raising {listed(up)} while lowering {listed(down)}"
    return f"raising {listed(up or down)} together"
