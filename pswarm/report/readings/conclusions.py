"""Whether a paper's idea helps, and a chapter's three answers."""

from collections.abc import Mapping

from ..._compare import Comparison
from ..._compare.table import exceptions
from ..._ranks import BETTER, NO_BETTER, NO_GAIN, TOO_FEW, WORSE, Outcome
from ..page import Page
from ..text import Markup, escape, listed, percent
from .paper import Question
from .space import Reading
from .study import Study

QUESTIONS = (
    "Can the paper's numbers be had?",
    "Under what reading?",
    "Does the idea help, with the optimum moved and evaluations equal?",
)
VERBS = {
    BETTER: "beats",
    WORSE: "loses to",
    NO_GAIN: "has no worthwhile gain over",
    NO_BETTER: "does no better than",
    TOO_FEW: "cannot be told, in so few runs, from",
}

Outcomes = Mapping[str, Mapping[str, Outcome]]  # by program, and then by rival


def _cell(outcome: Outcome, remark: str = "") -> Markup:
    word, wins, low, high = outcome
    size = f"wins {percent(wins)} of pairings ({low:.0%} to {high:.0%})"
    lines = [f"<b>{word}</b>", size, escape(remark)]
    return Markup("<br>".join(filter(None, lines)))


def _outcomes(found: Comparison) -> dict[str, Outcome]:
    method, *rivals = found.entrants
    return {rival: found.outcome(method, rival) for rival in rivals}


def fair_test(page: Page, found: Mapping[str, Comparison], caption: str) -> None:
    """Show each program's comparison: its first entrant, the method, against the others."""
    rows: dict[str, list[Markup]] = {}
    for each in found.values():
        for rival, outcome in _outcomes(each).items():
            remark = exceptions(each, each.entrants[0], rival)
            rows.setdefault(rival, []).append(_cell(outcome, remark))
    page.table(
        f"{caption} Brackets hold 99% intervals, and the words come from rank tests at 1%, "
        "corrected together.",
        ["Against", *(name.capitalize() for name in found)],
        ([rival, *cells] for rival, cells in rows.items()),
    )


def stress(study: Study, caption: str) -> None:
    """Show `Study.stress`."""
    rows: dict[tuple[str, str], list[Markup]] = {}
    for each in study.stress:
        key = each.contrast.label, study.notable[each.reading]
        rows.setdefault(key, []).append(_cell(each.outcome))
    study.page.table(
        f"{caption} The words come from two-sided tests at 1%, corrected together.",
        ["Against", "Reading", *study.paper.stresses],
        ([*key, *cells] for key, cells in sorted(rows.items(), key=lambda row: row[0][0])),
    )


def _last_stress(study: Study) -> Outcomes:
    found: dict[str, dict[str, Outcome]] = {}
    for each in study.stress:
        if each.reading in study.programs:  # a later stress takes the place of an earlier one
            rival = each.contrast.label or each.contrast.old
            found.setdefault(study.programs[each.reading], {})[rival] = each.outcome
    return found


def _helps(found: Outcomes) -> str:
    """The first rival is the paper's own baseline."""
    if not found:
        return "We did not test that."
    words = {outcome.word for rivals in found.values() for outcome in rivals.values()}
    on_baseline = {next(iter(rivals.values())).word for rivals in found.values()}
    if words == {BETTER}:
        answer = "Yes."
    elif BETTER in on_baseline:
        answer = "Partly."
    elif TOO_FEW in on_baseline:
        answer = "Too few runs to tell."
    else:
        answer = "No."
    for program, rivals in found.items():
        groups: dict[str, list[str]] = {}
        for rival, outcome in rivals.items():
            groups.setdefault(outcome.word, []).append(rival)
        clauses = [f"{VERBS[word]} {listed(names)}" for word, names in groups.items()]
        answer += f" Under the {program} it {'; it '.join(clauses)}."
    return answer


def _own_numbers(study: Study) -> list[Question]:
    return [each for each in study.numbers if not study.is_baseline(each.target)]


def _doubts(study: Study, reading: Reading) -> list[str]:
    """Why the rows that a program matches, or else its single numbers, show nothing."""
    cells = [each for each in _own_numbers(study) if study.evidence(each, reading).passes]
    doubts = []
    for cell in cells:
        whole = Question(f"the row of {cell.id}", "", "", cell.row or cell.target)
        found = study.evidence(whole, reading)
        doubts.append(found.spoiled if found.passes else study.evidence(cell, reading).spoiled)
    return doubts


def _can(study: Study) -> str:
    if not (total := len(_own_numbers(study))):
        return "The paper prints none for its method."
    doubts = {name: _doubts(study, reading) for reading, name in study.programs.items()}
    if any(len(each) == total and not any(each) for each in doubts.values()):
        answer = "Yes."
    elif any("" in each for each in doubts.values()):
        answer = "Partly."
    elif any(doubts.values()):
        answer = "Only in a way that shows nothing."
    else:
        answer = "No."
    for name, each in doubts.items():
        answer += f" The {name} gives {_so_many(len(each), total)}."
        if reasons := [reason for reason in each if reason]:
            answer += (
                " But " if len(reasons) == len(each) else f" But for {len(reasons)} of those, "
            )
            if len(set(reasons)) > 1:
                answer += "a placebo or a rival's number does as well."
            else:
                answer += f"{reasons[0]}."
    if reading := study.explanation:
        given = sum(study.evidence(each, reading).passes for each in _own_numbers(study))
        answer += f" A departure from the text gives {_so_many(given, total)}."
    return answer


def _so_many(count: int, total: int) -> str:
    if total == 1:
        return "the method's number" if count else "no match"
    if count == total:
        return (
            "both of the method's numbers" if total == 2 else f"all {total} of the method's numbers"
        )
    return f"{count or 'none'} of the method's {total} numbers"


def _under(study: Study) -> str:
    answer = "No open reading that we surveyed is clearly nearer than the primary one."
    if study.nearest != study.primary:
        answer = f"The nearest program changes: {study.name(study.nearest)}."
    missed = [each.statement for each in study.missed(study.nearest) if each.own]
    if missed:
        answer += f" It misses {listed([x[:1].lower() + x[1:] for x in missed], 4)}."
    elif study.numbers:
        answer += " It misses none of the authors' numbers."
    if study.explanation:
        answer += f" The departure changes: {study.name(study.explanation)}."
    return answer


def answers(study: Study, *remarks: str, fair: Mapping[str, Comparison] | None = None) -> None:
    """The chapter's three answers, each followed by its remark if there is one.

    The third comes from `fair`, a comparison for each program in which the method is the first
    entrant and the paper's baseline the second. Without that, it comes from `Study.stress`.
    """
    outcomes = (
        {name: _outcomes(each) for name, each in fair.items()} if fair else _last_stress(study)
    )
    found = _can(study), _under(study), _helps(outcomes)
    extra = (*remarks, "", "", "")
    study.page.conclude({q: f"{a} {x}" for q, a, x in zip(QUESTIONS, found, extra, strict=False)})
