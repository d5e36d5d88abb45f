"""What a fit found, and the cautions that go with it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy import ndarray

from ..._common import text
from ..._common.printing import plain, printable
from ..._common.text import signed
from ..._repeat import Runs
from ..frame import Frame, Modes
from ..provenance import SI, Column
from .before_after import shared_shapes
from .intervals import WHOLE_FRAME

listed = partial(text.listed, most=12)


@dataclass(frozen=True, eq=False)
class Identification:
    """What `identify` found. Arrays have an entry for each variable. Print it for a summary.

    Attributes
    ----------
    variables, x
        The variables' names, and their best relative changes within the ranges.
    before, frame
        The frame without and with those changes. With a baseline, `before` is the given frame with
        its stiffnesses tuned to that test.
    low, high
        A 95% interval for each, which covers the `alternatives` too. With a baseline they are
        wider, so that at least 95% of the time they all hold at once.
    low_cut, high_cut
        Whether that end was cut off at a limit, so that the data alone would allow more.
    at_limit, displaced
        Whether it ends on a limit of its range, and whether another's limit has pushed it from
        where the data would put it. One that is held tightly at no change is not counted as at a
        limit. If any is, the intervals take in a fit with the limits lifted, and may pass them.
    lifted
        Its value in that fit. It is NaN if none is at a limit, or if that fit leaves it open.
    fixed
        Whether its range has no width, so that it was not fitted.
    determined
        Whether the data alone hold it to about ±20%, and no limit has set or displaced it. None is
        if there is a `mismatch`, a mode may be `misnumbered`, or the data are `unexplained`.
    too_few_frequencies
        Whether there are no shapes, and no more frequencies than there are variables (two or more).
        Quite different values can then fit exactly, so none is determined.
    inseparable
        Joint changes that the data hardly notice, as the relative step of each variable in them.
    alternatives
        Distinct solutions that fit about as well, one in each row.
    measured, renumbered, baseline, baseline_renumbered
        Each test's modes as they were paired with the frame's, and {stated: used} for any that
        differ.
    misnumbered
        {used: other} for modes that also fit under other numbers, with far smaller changes.
    mismatch
        How the model contradicts the baseline, in words, or "" if it does not.
    p_unchanged, p_frequencies
        The p-value of "no change since the baseline", from all the data and from the frequencies
        alone. NaN without a baseline.
    unexplained
        Whether no change of stiffness explains the test, or how it differs from the baseline, as
        when a sensor is reversed. No variable is then called `changed`.
    errors
        The `frequency_error` and the `shape_error` that were assumed.
    chi2, freedom, poor
        The least sum of squared residuals, the data less the unknowns that they fix, and whether
        the fit is worse than the stated errors allow. If so, the intervals are widened to match.
    searches
        The runs of the global search.
    """

    variables: list[str]
    x: ndarray
    frame: Frame
    low: ndarray
    high: ndarray
    determined: ndarray
    inseparable: list[dict[str, float]]
    alternatives: ndarray
    measured: Modes
    renumbered: dict[int, int]
    chi2: float
    freedom: int
    poor: bool
    searches: Runs
    before: Frame
    low_cut: ndarray
    high_cut: ndarray
    at_limit: ndarray
    lifted: ndarray
    displaced: ndarray
    too_few_frequencies: bool
    baseline: Modes | None
    baseline_renumbered: dict[int, int]
    fixed: ndarray
    mismatch: str
    p_unchanged: float
    misnumbered: dict[int, int]
    p_frequencies: float
    unexplained: bool
    errors: tuple[float, float]

    @property
    def changed(self) -> ndarray:
        """Whether each interval leaves out "no change". A fixed variable is not counted."""
        return ((self.low > 0) | (self.high < 0)) & ~self.fixed & (not self.unexplained)

    @property
    def frame_changed(self) -> bool:
        """Whether the test differs from the baseline, as a whole or in any variable.

        Noise alone does that to at most 5% of undamaged frames. It is False without a baseline.
        """
        if self.baseline is None:
            return False
        return self.p_unchanged < WHOLE_FRAME or bool(self.changed.any())

    @property
    def verdict(self) -> str:
        """Whether the frame has changed since the baseline, and where. It is "" without one."""
        if self.baseline is None:
            return ""
        frequency, shape = (f"{100 * error:g}%" for error in self.errors)
        masses = "" if any(name[0] == "m" for name in self.variables) else "unchanged masses, and "
        assumed = f"{masses}errors of {frequency} in a frequency and {shape} in a shape"
        return printable(" ".join([*_verdict(self, self.baseline), f"This assumes {assumed}."]))

    @property
    def cautions(self) -> list[str]:
        """Whatever must be known before the answer is trusted, the most serious first."""
        return [printable(words) for words in _cautions(self)]

    def values(self, k: int) -> tuple[float, float, Column]:
        """Variable k before and after in SI, and the column whose unit the frame's file used."""
        name = self.variables[k]
        storey = int(name[1:]) - 1
        columns = self.before.source.columns if self.before.source else SI
        if name[0] == "m":
            return self.before.masses[storey], self.frame.masses[storey], columns["mass"]
        return self.before.stiffnesses[storey], self.frame.stiffnesses[storey], columns["stiffness"]

    def interval(self, k: int) -> str:
        """The interval of variable k in words, with any end that is cut off marked as such."""
        low = signed(self.low[k])
        high = signed(self.high[k])
        if self.low_cut[k]:
            low += " [cut off]"
        if self.high_cut[k]:
            high += " [cut off]"
        return printable(f"{low} to {high}")

    def status(self, k: int) -> str:
        """How far variable k can be trusted, in a few words."""
        if self.fixed[k]:
            return "fixed by its range"
        if self.at_limit[k]:
            return "at its limit"
        if self.displaced[k]:
            return "displaced by another's limit"
        if self.determined[k]:
            return "determined"
        return "not determined"

    def summary(self) -> str:
        """A line for each variable, without the cautions."""
        if self.baseline is None:
            lines = ["Best fit, with 95% intervals:"]
        else:
            lines = ["Change since the baseline, with 95% intervals that hold all at once:"]
        for k, name in enumerate(self.variables):
            old, new, column = self.values(k)
            if self.displaced[k]:
                line = f"  {name}: no answer ({self.interval(k)})"
            else:
                line = f"  {name}: {signed(self.x[k])} ({self.interval(k)})"
                unit = f"× {column.unit}" if column.unit[0].isdigit() else column.unit
                line += f", from {column.text(old)} to {column.text(new)} {unit}"
            if not self.determined[k]:
                line += f", {self.status(k)}"
            lines.append(line)
        return printable("\n".join(lines))

    def __str__(self) -> str:
        parts = [self.verdict, *self.cautions, self.summary()]
        return plain("\n".join(part for part in parts if part))


def _verdict(found: Identification, baseline: Modes) -> Iterator[str]:
    if not found.frame_changed:
        yield "No change stands out from the noise of the two tests."
        yield "A change within the intervals could still be there."
        return
    moved = found.p_frequencies < WHOLE_FRAME
    shifts = _shifts(baseline, found.measured)
    has_shapes = np.isfinite(shared_shapes(found.measured, baseline)).any()
    if found.unexplained and has_shapes:
        if moved:
            yield f"The frame has changed. {shifts} No sensor's sign or gain can cause that."
            yield "But no change of stiffness explains the shapes too, so no storey is named."
        else:
            yield "The tests differ, but no change of stiffness explains how."
        yield "Check the sensors. For noisy shapes, raise shape_error or fit frequencies alone."
        return
    if not moved and has_shapes:
        yield "The frequencies hardly moved, so check the sensors before you trust this."
    if found.mismatch or not found.changed.any():
        subject = "this model" if found.mismatch else "the data"
        yield f"The frame has changed, but {subject} cannot say where. {shifts}"
    else:
        yield f"Changed between the tests: {_with_sizes(found, found.changed)}."
        sizes = found.x[found.changed, None]
        as_large = ((found.low <= sizes) & (sizes <= found.high)).any(axis=0)
        unsure = (as_large | ~found.determined) & ~found.changed & ~found.fixed
        if unsure.any():
            yield f"The data cannot rule out a serious change in {_with_sizes(found, unsure)} too."
        if found.poor:
            yield "The fit is poor, so the change may lie elsewhere, or be a change of mass."


def _cautions(found: Identification) -> Iterator[str]:
    if found.unexplained:
        yield (
            "Do not trust the fitted values: no change of stiffness explains the data. A sensor "
            "may be reversed, dead, swapped or scaled wrongly, or a number mistyped. Or a mass "
            "differs, or the errors are larger than stated."
        )
    if found.mismatch:
        yield (
            "The model does not match the baseline. Its masses and stiffnesses were tuned to that "
            f"test, and {found.mismatch}. A change may be blamed on the wrong storey, so no "
            "variable is called determined. Check the model and its units, that storey 1 is the "
            "lowest, and that no mode was missed."
        )
    if found.misnumbered:
        swaps = [f"mode {old} is really mode {new}" for old, new in found.misnumbered.items()]
        yield (
            f"A mode may have been missed or misnumbered. If {listed(swaps)}, the data fit with "
            "far smaller changes, so no variable is called determined. Check the numbers, and fit "
            "again."
        )
    if found.at_limit.any():
        yield _limit_caution(found)
    yield from _input_cautions(found)
    if found.poor:
        yield (
            f"The best fit is still poor: χ² is {found.chi2:,.1f}, where the stated errors would "
            f"give about {max(found.freedom, 1)}. The errors may be larger, the ranges too narrow, "
            "a sensor dead or reversed, a mass changed, or the variables or the model wrong. The "
            "intervals are widened to match, but cannot allow for a wrong model."
        )
    unsure = ~(found.determined | found.fixed | found.at_limit | found.displaced)
    if unsure.any() and not (found.mismatch or found.misnumbered or found.unexplained):
        yield f"The data do not determine {_names(found, unsure)}."
    if found.too_few_frequencies:
        yield (
            "With no shapes, and no more frequencies than variables, quite different values can "
            "fit exactly, inside the ranges or beyond them. Add shapes, or use fewer variables."
        )
    if count := len(found.alternatives):
        yield f"{count + 1} distinct solutions fit about equally well."
    if found.inseparable and not found.at_limit.any():
        joint = [_joint_change(each) for each in found.inseparable]
        if len(joint) > 6:
            joint[5:] = [f"{len(joint) - 5} more such changes"]
        yield f"The data can hardly detect {'; or '.join(joint)}."
    if (cut := found.low_cut | found.high_cut).any():
        yield f"A range cuts off the interval of {_names(found, cut)}."


def _names(found: Identification, chosen: ndarray) -> str:
    return listed([found.variables[k] for k in np.flatnonzero(chosen)])


def _with_sizes(found: Identification, chosen: ndarray) -> str:
    """The chosen variables, each with its change if it has one for sure, or else its interval."""
    sure = found.changed & ~found.at_limit & ~found.displaced
    named = [
        f"{found.variables[k]} ({signed(found.x[k]) if sure[k] else found.interval(k)})"
        for k in np.flatnonzero(chosen).tolist()
    ]
    return listed(named)


def _shifts(earlier: Modes, later: Modes) -> str:
    numbers, old, new = np.intersect1d(earlier.numbers, later.numbers, return_indices=True)
    shifts = later.frequencies[new] / earlier.frequencies[old] - 1
    each = [f"{signed(x)} in mode {number}" for number, x in zip(numbers, shifts, strict=True)]
    return f"The frequency moved by {listed(each)}."


def _limit_caution(found: Identification) -> str:
    limited = np.flatnonzero(found.at_limit)
    if len(limited) == 1:
        (k,) = limited
        words = f"{found.variables[k]} is at its limit of {signed(found.x[k])}."
    else:
        ends = [f"{found.variables[k]} ({signed(found.x[k])})" for k in limited]
        words = f"{listed(ends, most=len(ends))} are at their limits."
    words += " A limit is not an answer, and the other values may be wrong because of it."
    known = np.flatnonzero((found.at_limit | found.displaced) & np.isfinite(found.lifted))
    if len(known):
        lifted = [f"{found.variables[k]} at {signed(found.lifted[k])}" for k in known]
        words += f" With the limits lifted, the fit puts {listed(lifted)}."
    return f"{words} Widen the ranges, and fit again."


def _input_cautions(found: Identification) -> Iterator[str]:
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
    """A caution that names the modes and sensors in `test` that `other` lacks."""
    kept = shared_shapes(test, other)
    parts = []
    for row, number in enumerate(test.numbers):
        lost = np.flatnonzero(np.isfinite(test.shapes[row]) & np.isnan(kept[row])) + 1
        if number not in other.numbers:
            parts.append(f"mode {number}")
        elif len(lost) and np.isnan(kept[row]).all():
            parts.append(f"mode {number}'s shape")
        elif len(lost):
            parts.append(f"mode {number}'s shape at storey {listed([str(k) for k in lost])}")
    if parts:
        yield f"These were not compared, because only {name} has them: {'; '.join(parts)}."


def _joint_change(steps: Mapping[str, float]) -> str:
    if len(steps) == 1:
        return f"changing {next(iter(steps))}"
    up = [name for name, step in steps.items() if step > 0]
    down = [name for name, step in steps.items() if step < 0]
    if up and down:
        return f"raising {listed(up)} while lowering {listed(down)}"
    return f"raising {listed(up or down)} together"
