"""Finding a paper's literal and best-fit settings, and judging its claims under both."""

import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy import ndarray

from ... import _ranks
from ..evidence import Evidence
from ..page import Page
from ..text import listed
from ..verdicts import Search
from . import controls
from .bench import CONFIRM, SURVEY, Bench, Trial
from .paper import Contrast, Paper, Question
from .selection import Selection, unfired_mechanisms
from .space import Reading
from .targets import LIMIT, Cost, Count, Number, Target, numbers_in

LITERAL, BEST_FIT, CHANGED = "literal settings", "best-fit settings", "a changed method"


@dataclass(frozen=True)
class Surveyed:
    reading: Reading
    drawn: bool  # at random, and not picked by us
    outcome: float
    misses: dict[str, float]  # by question


@dataclass(frozen=True)
class Stressed:
    reading: Reading
    condition: str
    contrast: Contrast
    new: ndarray
    old: ndarray
    outcome: _ranks.Outcome

    @property
    def helps(self) -> int:
        """1 if the new arm is clearly better, −1 if it is clearly worse, and otherwise 0."""
        return {_ranks.BETTER: 1, _ranks.WORSE: -1}.get(self.outcome.word, 0)


class Study:
    """Runs a `Paper` on a `Page`. Each property is computed when it is first used.

    The page's parameter `readings` is the number of random readings to survey. Its `boundary`,
    unless empty, fixes the rule at the bounds.
    """

    def __init__(self, page: Page, paper: Paper) -> None:
        self.page, self.paper, self.bench = page, paper, Bench(page, paper)
        self.space, self.survey_size = paper.space, getattr(page.given, "readings", 0)
        if boundary := getattr(page.given, "boundary", ""):
            self.space = self.space.pinned("boundary", boundary)
        if paper.nearest and self.space.first.but(paper.nearest).departs:
            raise ValueError("nearest must keep to the paper's text, with no departure")
        self._evidence: dict[tuple[str, Reading], Evidence] = {}

    def trial(
        self,
        reading: Reading | Mapping[str, str] | None = None,
        stage: str = CONFIRM,
        /,
        **extra: object,
    ) -> Trial:
        """The experiment under a reading: ``study.trial()[arm]`` gives that arm's measures.

        The default is the literal settings. Give others as changes to them, as in
        ``study.trial({"speed limit": "none"})``. Keywords are passed on to the arms.
        """
        if not isinstance(reading, Reading):
            reading = self.primary.but(reading or {})
        return Trial(self.bench, reading, stage, extra)

    def fixed(self, **extra: object) -> Trial:
        """A trial of each setting's first value, with no calibration."""
        return self.trial(self.space.first, **extra)

    def name(self, reading: Reading) -> str:
        return "; ".join(reading.changes(self.primary)) or "the literal settings"

    def _sample(self, count: int, shared_only: bool) -> list[Reading]:
        seed = [self.page.given.seed, zlib.crc32(f"{self.page.name} {shared_only}".encode())]
        return self.space.sample(count, seed, shared_only)

    # The literal settings

    @cached_property
    def screened(self) -> list[Reading]:
        """The readings that the calibration tries, which differ only in shared settings."""
        count = math.ceil(self.survey_size * self.paper.calibrations)
        return list(dict.fromkeys([self.space.first, *self._sample(count, shared_only=True)]))

    @cached_property
    def calibrated(self) -> Reading:
        """The first values, unless other shared settings clearly fit more of the baseline rows."""
        if len(self.screened) == 1:
            return self.space.first
        choice = Selection(self.bench, list(self.paper.baselines.values()), self.space.first)
        return choice.winner(self.screened, slow=True)

    @cached_property
    def primary(self) -> Reading:
        """The literal settings: the first values, calibrated unless `Paper.nearest` is given."""
        return self.calibrated if self.paper.nearest is None else self.space.first

    # The best-fit settings

    @cached_property
    def results(self) -> list[Target]:
        """The authors' own results: each comparison, and each table row once."""
        asked = (*self.paper.questions, *self.paper.elsewhere)
        quoted = [each.row or each.target for each in asked if not each.own]
        found: list[Target] = []
        for target in (
            *(each.row or each.target for each in asked),
            *self.paper.baselines.values(),
        ):
            if target not in found and target not in quoted:
                found.append(target)
        return found

    @cached_property
    def leads(self) -> list[Reading]:
        changes = (*self.paper.stressed.values(), *self.paper.leads)
        return [self.primary.but(each) for each in changes]

    @cached_property
    def _declared_nearest(self) -> Reading:
        return self.primary.but(self.paper.nearest or {})

    @cached_property
    def survey(self) -> list[Surveyed]:
        """A few runs under each of many readings, which are saved in survey.csv.

        Most are drawn at random. The rest are near the literal settings, or named in the `Paper`.
        """
        drawn = self._sample(self.survey_size, shared_only=False)
        near = [*self.space.departures(self.primary), *self.space.neighbours(self.primary)]
        picked = [self.primary, self._declared_nearest, *self.leads, *near[: self.survey_size // 2]]
        picked.append(self.primary.but(self.paper.explanation or {}))
        quick = [each for each in self.paper.questions if not self.bench.is_slow(each.target)]
        found = []
        for reading in self.page.progress(dict.fromkeys(picked + drawn), "surveying"):
            trial = self.trial(reading, SURVEY)
            misses = {each.id: (each.row or each.target).miss(trial) for each in quick}
            found.append(Surveyed(reading, reading in drawn, self.paper.outcome.of(trial), misses))
        self._save_survey(found)
        return found

    def _save_survey(self, survey: list[Surveyed]) -> None:
        misses = [f"miss: {id}" for id in survey[0].misses]
        header = [*self.primary.labels, "departure", "drawn", self.paper.outcome.label, *misses]
        rows = [
            [*s.reading.labels.values(), s.reading.departs, s.drawn, s.outcome, *s.misses.values()]
            for s in survey
        ]
        self.page.data("survey", header, rows)

    def _best_reading(self, incumbent: Reading, departs: bool) -> Reading:
        drawn = [each.reading for each in self.survey if each.reading.departs == departs]
        leads = [each for each in (self.primary, *self.leads) if each.departs == departs]
        return Selection(self.bench, self.results, incumbent).winner(drawn, leads)

    @cached_property
    def chosen(self) -> Reading:
        """The best reading within the text, by this survey. `Paper.nearest` is the one to beat."""
        if not self.survey_size and self.paper.nearest is not None:
            return self._declared_nearest
        return self._best_reading(self._declared_nearest, departs=False)

    @cached_property
    def nearest(self) -> Reading:
        """The best-fit settings: the reading that reproduces most of the authors' results."""
        return self.chosen if self.paper.nearest is None else self._declared_nearest

    @cached_property
    def explanation(self) -> Reading | None:
        """`Paper.explanation`, or else a change to the method that fits better than `nearest`."""
        if self.paper.explanation is None:
            best = self._best_reading(self.nearest, departs=True)
        else:
            best = self.primary.but(self.paper.explanation)
        return best if best.departs else None

    @cached_property
    def deciding(self) -> dict[Reading, str]:
        """The readings that decide verdicts, with their names: one, or two if `nearest` differs."""
        if self.nearest == self.primary:
            return {self.primary: LITERAL}
        return {self.primary: LITERAL, self.nearest: BEST_FIT}

    @cached_property
    def programs(self) -> dict[Reading, str]:
        """`deciding`, under the names by which older notebooks look them up. Use `deciding`."""
        return dict(zip(self.deciding, ("primary program", "nearest program"), strict=False))

    @cached_property
    def notable(self) -> dict[Reading, str]:
        """`deciding`, with the readings in `Paper.stressed` and any change to the method."""
        named = dict(self.deciding)
        for name, changes in self.paper.stressed.items():
            named.setdefault(self.primary.but(changes), name)
        if self.explanation:
            named.setdefault(self.explanation, CHANGED)
        return named

    # Fresh runs

    def fresh(self, target: Target, reading: Reading) -> Evidence:
        """A target's evidence, from runs that played no part in choosing the readings."""
        return target.evidence(self.trial(reading))

    def given(self, reading: Reading) -> int:
        """How many of the authors' own results a reading reproduces, on fresh runs."""
        return sum(self.fresh(each, reading).passes for each in self.results)

    def evidence(self, question: Question, reading: Reading | None = None) -> Evidence:
        """A question's `fresh` evidence, once its cost, mechanisms and controls are checked."""
        reading = reading or self.primary
        if (question.id, reading) not in self._evidence:
            self._evidence[question.id, reading] = self._checked(question, reading)
        return self._evidence[question.id, reading]

    def _checked(self, question: Question, reading: Reading) -> Evidence:
        found, trial = self.fresh(question.target, reading), self.trial(reading)
        if names := unfired_mechanisms(trial, question.target.arms):
            reason = f"{listed(names)} never {'fires' if len(names) == 1 else 'fire'}"
            if trial.has_few_runs(question.target):
                reason += " in so few runs"
                return replace(found, unsure=reason, spoiled=reason)
            return replace(found, set_aside=reason)
        needs_controls = question.credits and not reading.departs
        if not found.passes:
            if needs_controls and found.borderline:
                # A near miss is not borderline if a pass would not have counted.
                lucky = replace(found, holds=True)
                lucky = controls.with_controls(lucky, self.paper, question.target, trial)
                return replace(found, borderline=not lucky.unsupported)
            return found
        if fault := self._disqualified(question, reading):
            why, miss = fault
            return replace(found, holds=False, p=None, otherwise=why, unsure=miss.unsure)
        if needs_controls and found.counts:
            return controls.with_controls(found, self.paper, question.target, trial)
        return found

    def _disqualified(self, question: Question, reading: Reading) -> tuple[str, Evidence] | None:
        """Why a pass does not count, if it costs too much or a baseline row stops fitting."""
        for _, number in numbers_in(question.row):
            if isinstance(number, Count):
                cost = self.fresh(Cost(number.printed, number.arm, number.measure), reading)
                if not cost.passes:
                    spent = f"{cost.shown} evaluations, to the paper's {cost.printed}"
                    return f"but it spends {spent}", cost
        for name in question.beside:
            row = self.paper.baselines[name]
            if self.fresh(row, self.primary).passes and not self.fresh(row, reading).passes:
                return f"but {name} then misses", self.fresh(row, reading)
        return None

    @cached_property
    def numbers(self) -> list[Question]:
        """A question for each printed number, even one that is declared only within its row."""
        asked = (*self.paper.questions, *self.paper.elsewhere)
        found = [each for each in asked if isinstance(each.target, Number)]
        for each in asked:
            for name, number in numbers_in(row := each.row or each.target):
                if all(number != other.target for other in found):
                    id, statement = f"{each.id}: {name}", f"The {name} in {each.source or each.id}"
                    found.append(replace(each, id=id, statement=statement, target=number, row=row))
        return [each for each in found if not isinstance(each.target, Cost)]

    def _survey_summary(self, question: Question) -> Search:
        survey = self.survey if self.survey_size else []
        asked = [each for each in survey if each.drawn and question.id in each.misses]
        support = [each.reading for each in asked if each.misses[question.id] <= LIMIT]
        rows = [self.paper.baselines[name] for name in question.beside]
        quick = [row for row in rows if not self.bench.is_slow(row)]
        beside = sum(
            all(row.miss(self.trial(r, SURVEY)) <= LIMIT for row in quick) for r in support
        )
        departures = {}
        if self.explanation and not self.evidence(question).passes:
            departures[self.name(self.explanation)] = self.evidence(question, self.explanation)
        nearest = "" if self.nearest == self.primary else self.name(self.nearest)
        return Search(len(support), beside, len(asked), departures, nearest)

    def confirm(self, at: str = "") -> None:
        """Record each question as a claim, on fresh runs of both readings. See `Page.claim`."""
        for question in self.page.progress(self.paper.questions, "confirming"):
            others = {
                self.name(reading): self.evidence(question, reading)
                for reading in self.deciding
                if reading != self.primary
            }
            self.page.claim(
                question.id, question.source, question.statement, self.evidence(question), others,
                evidence_for=question.evidence_for, at=at, search=self._survey_summary(question),
            )  # fmt: skip

    @cached_property
    def stress(self) -> list[Stressed]:
        """Each of `Paper.contrasts` under each of `Paper.stresses`, for each `notable` reading."""
        cases, contests = [], []
        for reading in self.notable:
            for condition, extra in self.paper.stresses.items():
                trial = self.trial(reading, **extra)
                for each in self.paper.contrasts:
                    new, old = (
                        np.asarray(trial[arm][each.measure]) for arm in (each.new, each.old)
                    )
                    cases.append((reading, condition, each, new, old))
                    contests.append([(~new, ~old) if new.dtype == bool else (new, old)])
        outcomes = (outcome for outcome, _ in _ranks.outcomes(contests))
        return [Stressed(*case, outcome) for case, outcome in zip(cases, outcomes, strict=True)]
