"""The notes under a comparison's tables: whatever could make its numbers misleading."""

from collections.abc import Iterator

import numpy as np

from .._common.text import listed, number
from .._ranks import TIED
from .counting import NEARLY
from .problems import MOVED
from .scores import Scores


def notes(scores: Scores) -> list[str]:
    found = [note for problem in scores.problems for note in _on_a_problem(scores, problem)]
    found += [note for name in scores.entrants for note in _on_an_entrant(scores, name)]
    if unmoved := [each for each in scores.sound if MOVED not in scores.places(each)]:
        found.append(
            f"A bias towards the centre of the box was not tested on {listed(unmoved, most=5)}. "
            "To test it, give pswarm.Benchmark(func, bounds, minimum=..., moved=g), where "
            "g is the function with its minimum off centre."
        )
    return found


def _on_a_problem(scores: Scores, problem: str) -> Iterator[str]:
    if problem in scores.faulty:
        yield f"{problem} failed for every entrant, and was left out. {scores.faulty[problem]}"
        return
    if problem in scores.interrupted:
        left_out = "" if problem in scores.sound else ", and it was left out of the tests"
        yield f"On {problem}, the runs were interrupted, so some are missing{left_out}."
        return
    values = [row["value"] for row in scores.rows if row["problem"] == problem]
    lowest = np.fmin.reduce([np.inf, *values])
    minimum = scores.minima[problem]
    if lowest == np.inf:
        yield f"On {problem}, no entrant found a finite value at a feasible point."
    elif minimum is not None and lowest < minimum - max(scores.tolerance, 1e-6 * abs(minimum)):
        yield (
            f"On {problem}, a run reached {lowest:.7g}. Either the minimum {minimum:.7g} is wrong, "
            "or the run gained from the tolerance of an equality."
        )
    elif len(scores.tested) > 1:
        first, *rivals = scores.tested
        if tied := [name for name in rivals if scores.outcome(first, name, problem).word == TIED]:
            yield f"On {problem}, {first} ties with {listed(tied)} in every run."


def _on_an_entrant(scores: Scores, name: str) -> Iterator[str]:
    by_problem = {problem: scores.runs(name, problem) for problem in scores.sound}
    runs = [run for each in by_problem.values() for run in each]
    of_all = f"of {len(runs):,} runs"
    ignored = [p for p, each in by_problem.items() if any(run.met_infeasible for run in each)]
    if ignored and not any(run.read_constraints for run in runs):
        yield (
            f"{name} did not read the constraints of {listed(ignored, most=5)}, so it had less to "
            "steer by than the library's methods. It can call func.violation(x), at no extra cost."
        )
    for problem, each in by_problem.items():
        if failed := sum(run.value == np.inf for run in each):
            yield (
                f"On {problem}, {name} found no feasible point with a finite value in {failed:,} "
                f"of {len(each):,} runs. Those runs rank last."
            )
    if missed := sum(run.narrow_miss for run in runs):
        yield (
            f"{name} broke a constraint by less than {NEARLY:g} at its best point in {missed:,} "
            f"{of_all}, so that point did not count. Give it a margin: func.constraints(x) + 1e-7."
        )
    if name in scores.suspects:
        yield _on_the_centre(scores, name)
    if raised := sum(run.raised != "" for run in runs):
        yield f"{name} failed in {raised:,} {of_all}, and was not tested. {scores.raised[name]}"
    elif runs and max(run.nfev for run in runs) <= scores.maxfun / 2:
        yield f"{name} never used more than half of its evaluations."
    if overspent := sum(run.overspent for run in runs):
        yield f"{name} was stopped at its budget in {overspent:,} {of_all}."
    if outside := sum(run.outside > 0 for run in runs):
        yield f"{name} left the bounds in {outside:,} {of_all}. Those points do not count."


def _on_the_centre(scores: Scores, name: str) -> str:
    ratio, problem = max((ratio, problem) for problem, ratio in scores.growth(name).items())
    words = f"moving the minimum of {problem} multiplies its error by {number(ratio)}"
    if name in scores.favours_centre:
        return f"{name} favours the centre: {words}."
    return f"{name} may favour the centre, but there are too few runs to tell: {words}."
