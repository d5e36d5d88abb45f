"""The table that papers print: means, Wilcoxon's marks and Friedman's mean ranks."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy import ndarray

from .digits import digits_needed, rounded
from .problems import AS_GIVEN, CENTRED
from .scores import Scores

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
    best = set()
    for problem in scores.sound:
        places = scores.places(problem)
        place = CENTRED if centred and CENTRED in places else places[-1]
        errors = {name: scores.errors(name, problem, place) for name in names}
        if scores.minima[problem] is not None:
            errors = {name: np.where(x > scores.tolerance, x, 0) for name, x in errors.items()}
        means = [_mean(each) for each in errors.values()]
        digits = digits_needed(means, scores.tolerance)
        cells = {name: _mean_and_sd(errors[name], digits) for name in names}
        for name in marks:
            marks[name].append(_mark(errors[name], errors[against], alpha, scores.tolerance))
            cells[name] += f" {marks[name][-1]}"
        ranks.append(_ranks(rounded(means, scores.tolerance), errors.values()))
        best |= {(len(rows), 1 + int(k)) for k in np.flatnonzero(ranks[-1] == ranks[-1].min())}
        rows.append([problem if place == AS_GIVEN else f"{problem} ({place})", *cells.values()])
    counts = {name: "/".join(str(each.count(m)) for m in MARKS) for name, each in marks.items()}
    rows.append(["/".join(MARKS), *(counts.get(name, "") for name in names)])
    rows.append(["mean rank", *(f"{rank:.2f}" for rank in np.mean(ranks, axis=0))])
    return PaperTable(_caption(scores, against, alpha) + _friedman(np.array(ranks)), rows, best)


def _mean(errors: ndarray) -> float:
    """Of the runs that found a feasible point."""
    found = errors[errors < np.inf]
    return float(found.mean()) if len(found) else np.inf


def _mean_and_sd(errors: ndarray, digits: int) -> str:
    found = errors[errors < np.inf]
    if len(found) == 0:
        return "none feasible"
    text = f"{found.mean():.{digits - 1}e}"
    if len(found) > 1:
        text += f" ± {found.std(ddof=1):.2e}"
    return text if len(found) == len(errors) else f"{text} ({len(found)}/{len(errors)} feasible)"


def _mark(errors: ndarray, chosen: ndarray, alpha: float, tolerance: float) -> str:
    test = scipy.stats.mannwhitneyu(rounded(errors, tolerance), rounded(chosen, tolerance))
    if test.pvalue < alpha:
        return BETTER if test.statistic < len(errors) * len(chosen) / 2 else WORSE
    return SIMILAR


def _ranks(means: ndarray, samples: Iterable[ndarray]) -> ndarray:
    """From 1, with ties averaged. An entrant with more infeasible runs comes later."""
    infeasible = np.array([np.sum(each == np.inf) for each in samples])
    return scipy.stats.rankdata(infeasible * len(means) + scipy.stats.rankdata(means))


def _caption(scores: Scores, against: str, alpha: float) -> str:
    runs = len(scores.errors(against, scores.sound[0]))
    zero = f" Errors up to {scores.tolerance:g} count as 0." if "error" in scores.quantity else ""
    return (
        f"Mean ± standard deviation of the {scores.quantity} in {runs:,} runs of "
        f"{scores.maxfun:,} evaluations.{zero} The marks +, = and − say that a method is better "
        f"than, not significantly different from, or worse than {against}, by the two-sided "
        f"Wilcoxon rank-sum test at the {alpha:g} level, uncorrected. Friedman's mean rank is "
        "taken from the means, and lower is better"
    )


def _friedman(ranks: ndarray) -> str:
    """The caption's end. The test needs two problems and three entrants, not all tied."""
    problems, entrants = ranks.shape
    if problems < 2 or entrants < 3 or np.ptp(ranks) == 0:
        return "."
    return f" (Friedman's test: p = {scipy.stats.friedmanchisquare(*ranks.T).pvalue:.2g})."
