"""Repeating a passed check on the controls. If one passes too, the pass is no support."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from ..._common import checks
from ..._ranks import ALPHA, p_lower
from ..evidence import Evidence, controlled, discounted, indistinguishable
from ..text import listed
from .bench import Trial
from .paper import Paper
from .targets import All, Below, Compare, Count, Number, Observe, Pooled, Target, numbers_in


def credited_arms(target: Target) -> list[str]:
    """The arms to which a pass would give credit. In a comparison, that is the first."""
    if isinstance(target, All):
        return [arm for part in target.parts.values() for arm in credited_arms(part)]
    if isinstance(target, Pooled):
        return [part.first for part in target.parts]
    return list(target.arms[:1])


def _swapped(target: Target, swaps: Mapping[str, str], name: str) -> Target:
    """The target with the control `name` in the place of each credited arm."""
    if isinstance(target, All):
        return All({key: _swapped(part, swaps, name) for key, part in target.parts.items()})
    if isinstance(target, Pooled):
        parts = (replace(part, first=swaps.get(part.first, part.first)) for part in target.parts)
        return Pooled(tuple(parts), (name, target.names[1]))
    if isinstance(target, Compare):
        return replace(target, first=swaps.get(target.first, target.first))
    if isinstance(target, Number | Below | Observe):
        return replace(target, arm=swaps.get(target.arm, target.arm))
    raise TypeError(f"a control cannot be put into {target!r}")


def as_printed_for(target: Target, rival: str) -> Target:
    """The target with a rival's printed numbers in the place of the method's."""
    if isinstance(target, All):
        return All({key: as_printed_for(part, rival) for key, part in target.parts.items()})
    if isinstance(target, Number):
        return replace(target, printed=target.rivals.get(rival, target.printed))
    return target


def _controls(paper: Paper, target: Target, trial: Trial) -> dict[str, Target]:
    """The target again, with each control in the method's place."""
    swaps: dict[str, dict[str, str]] = {}
    for arm in credited_arms(target):
        for name, control in paper.arms[arm].placebos.items():
            swaps.setdefault(name, {})[arm] = control
    if swaps:
        return {name: _swapped(target, each, name) for name, each in swaps.items()}

    baselines = {c.new: c.old for c in reversed(paper.contrasts) if paper.arms[c.old].baseline}
    if names := [baselines[arm] for arm in credited_arms(target) if arm in baselines]:
        with suppress(KeyError):  # it was not written as a control, and may lack a measure
            swapped = _swapped(target, baselines, names[0])
            swapped.miss(trial)
            return {names[0]: swapped}
    if methods := [arm for arm in credited_arms(target) if not paper.arms[arm].baseline]:
        checks.warn(
            f"the arm {methods[0]!r} has no placebos (controls), so a pass may show nothing"
        )
    return {}


def _runs_alike(target: Target, swapped: Target, trial: Trial) -> bool:
    """Whether the runs behind some printed numbers cannot be told from a control's.

    The control may then have missed those numbers by luck alone.
    """
    pairs = [
        (ours.sample(trial), theirs.sample(trial))
        for (_, ours), (_, theirs) in zip(numbers_in(target), numbers_in(swapped), strict=True)
        if ours.arm != theirs.arm and not isinstance(ours, Count)
    ]
    p_values = [2 * min(p_lower(a, b), p_lower(b, a)) for a, b in pairs]
    return bool(pairs) and min(p_values) >= ALPHA


def with_controls(found: Evidence, paper: Paper, target: Target, trial: Trial) -> Evidence:
    """Add the controls' results to a pass, and discount it if a control or a rival fits too."""
    if isinstance(target, Count):  # a control is given the method's cost on purpose
        return found
    targets = _controls(paper, target, trial)
    controls = {name: each.evidence(trial) for name, each in targets.items()}
    for name, each in targets.items():
        if trial.has_few_runs(each):  # so that it may pass by luck
            controls[name] = replace(controls[name], few_runs=True)
    found = controlled(found, controls)
    if not found.counts:
        return found
    if alike := [name for name, each in targets.items() if _runs_alike(target, each, trial)]:
        return indistinguishable(found, alike)
    rivals = dict.fromkeys(name for _, number in numbers_in(target) for name in number.rivals)
    if fitting := [name for name in rivals if as_printed_for(target, name).evidence(trial).counts]:
        why = f"our runs also fit what is printed for {listed(fitting)}"
        return discounted(found, why, found.few_runs)
    return found
