"""The cells of `Comparison.table`: means, Wilcoxon's marks and Friedman's mean ranks."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy import ndarray

from .._common.text import listed
from .problems import AS_GIVEN, CENTRED
from .scores import Scores
from .short_table import digits_needed

MARKS = BETTER, SIMILAR, WORSE = "+", "=", "−"


class PaperTable(NamedTuple):
    caption: str
    rows: list[list[str]]  # the header, a row for each problem, and two of totals
    best: set[tuple[int, int]]  # the row and column of each problem's best entries


def paper_table(
    scores: Scores, names: Sequence[str], against: str, alpha: float, centred: bool
) -> PaperTable:
    rows = [["problem", *names]]
    marks: dict[str, list[str]] = {name: [] for name in names if name != against}
    ranks = []
    infeasible = []
    best = set()
    for problem in scores.sound:
        places = scores.places(problem)
        place = CENTRED if centred and CENTRED in places else places[-1]
        errors = {name: scores.errors(name, problem, place) for name in names}
        if scores.minima[problem] is not None:
            errors = {name: np.where(x > scores.tolerance, x, 0) for name, x in errors.items()}
        means = [_mean(each) for each in errors.values()]
        digits = digits_needed(scores, problem, means)
        cells = {name: _mean_and_sd(errors[name], digits) for name in names}
        tested = {name: scores.comparable(problem, each) for name, each in errors.items()}
        for name in marks:
            marks[name].append(_mark(tested[name], tested[against], alpha))
            cells[name] += f" {marks[name][-1]}"
        infeasible.append(np.isposinf(list(errors.values())).sum(axis=1))
        ranks.append(_ranks(scores.comparable(problem, means), infeasible[-1]))
        leaders = (ranks[-1] == ranks[-1].min()) & (infeasible[-1] < scores.size)
        best |= {(len(rows), 1 + int(k)) for k in np.flatnonzero(leaders)}
        rows.append([problem if place == AS_GIVEN else f"{problem} ({place})", *cells.values()])
    counts = {name: "/".join(str(each.count(m)) for m in MARKS) for name, each in marks.items()}
    rows.append(["/".join(MARKS), *(counts.get(name, "") for name in names)])
    rows.append(["mean rank", *(f"{rank:.2f}" for rank in np.mean(ranks, axis=0))])
    caption = _caption(scores, against, alpha, np.array(ranks), bool(np.any(infeasible)))
    return PaperTable(" ".join(caption), rows, best)


def _mean(errors: ndarray) -> float:
    """Of the runs that found a feasible point."""
    found = errors[errors < np.inf]
    return float(found.mean()) if len(found) else np.inf


def _mean_and_sd(errors: ndarray, digits: int) -> str:
    found = errors[errors < np.inf]
    if len(found) == 0:
        return "none feasible"
    text = f"{found.mean():.{digits - 1}e}"
    if len(found) > 1:  # squares of errors such as 1e-200 would underflow, but not in hypot
        text += f" ± {math.hypot(*found - found.mean()) / math.sqrt(len(found) - 1):.2e}"
    return text if len(found) == len(errors) else f"{text} ({len(found)}/{len(errors)} feasible)"


def _mark(errors: ndarray, chosen: ndarray, alpha: float) -> str:
    test = scipy.stats.mannwhitneyu(errors, chosen)
    if test.pvalue < alpha:
        return BETTER if test.statistic < len(errors) * len(chosen) / 2 else WORSE
    return SIMILAR


def _ranks(means: ndarray, infeasible: ndarray) -> ndarray:
    """From 1, with ties averaged. An entrant with more infeasible runs comes later."""
    return scipy.stats.rankdata(infeasible * len(means) + scipy.stats.rankdata(means))


def _caption(
    scores: Scores, against: str, alpha: float, ranks: ndarray, infeasible: bool
) -> Iterator[str]:
    dims = listed([str(each) for each in sorted({scores.dims[p] for p in scores.sound})])
    yield (
        f"Mean ± standard deviation of the {scores.quantity} (dimensions: {dims}; runs: "
        f"{scores.size:,}; evaluations in a run: {scores.maxfun:,})."
    )
    if "error" in scores.quantity:
        yield f"The error is the distance above the known minimum, or 0 below {scores.tolerance:g}."
    if any(CENTRED in scores.places(problem) for problem in scores.sound):
        yield "Centred and moved say where in the box that minimum lies."
    yield (
        "The marks +, = and − say that a method is better than, not significantly different from, "
        f"or worse than {against} (two-sided Wilcoxon rank-sum test at {alpha:g}, uncorrected)."
    )
    if 2 / math.comb(2 * scores.size, scores.size) >= alpha:
        yield "The runs are too few for that test to show a difference."
    if infeasible:
        yield "Means leave out infeasible runs, and a method with more of those ranks lower."
    yield "Mean ranks are Friedman's, from the means, and 1 is best."
    problems, entrants = ranks.shape
    if problems > 1 and entrants > 2 and np.ptp(ranks) > 0:
        yield f"Friedman's test gives p = {scipy.stats.friedmanchisquare(*ranks.T).pvalue:.2g}."
