"""The three automatic answers of `story.answers`."""

from ..._ranks import BETTER, TOO_FEW
from .study import Study


def numbers_match(study: Study) -> str:
    baselines = {name for name, arm in study.paper.arms.items() if arm.baseline}
    own = [each for each in study.numbers if not baselines.issuperset(each.target.arms)]
    if not own:
        return "The paper prints none for its method."
    found = [[study.evidence(each, reading) for each in own] for reading in study.deciding]
    if any(all(each.counts for each in results) for results in found):
        return "Yes."
    if any(each.counts for results in found for each in results):
        return "Partly."
    if any(each.passes for results in found for each in results):
        return "Only in a way that shows nothing."
    return "No."


def which_settings(study: Study) -> str:
    if study.nearest == study.primary:
        return "The literal settings fit best."
    return f"The best-fit settings change {study.name(study.nearest)}."


def idea_helps(study: Study) -> str:
    """Whether the method beats its rivals under the last of `Paper.stresses`."""
    last = list(study.paper.stresses)[-1:]
    words = {
        each.outcome.word
        for each in study.stress
        if each.condition in last and each.reading in study.deciding
    }
    if not words:
        return "We did not test that."
    if BETTER in words:
        return "Yes." if len(words) == 1 else "Partly."
    return "Too few runs to tell." if TOO_FEW in words else "No."
