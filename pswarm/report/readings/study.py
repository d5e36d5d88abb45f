"""Calibrate, survey, confirm and stress one experiment."""

import math
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy import ndarray

from .. import statistics
from ..claims import Evidence
from ..page import Page
from ..verdicts import Search
from .bench import CALIBRATE, CONFIRM, PROMISING, SURVEY, Bench, Trial
from .paper import Contrast, Paper, Question
from .space import Reading
from .targets import LIMIT, Number, Target

T = TypeVar("T")
PROMISING_EACH, PROMISING_OVERALL, CHALLENGERS = 3, 4, 2
HOPE = 2 * LIMIT  # a few runs can miss by this much when a full experiment would not


@dataclass(frozen=True)
class Surveyed:
    reading: Reading
    drawn: bool  # at random, and not picked by us
    outcome: float
    misses: dict[str, float]  # by question
    beside: dict[str, float]  # the same, if the baseline rows beside it must fit too


@dataclass(frozen=True)
class Stressed:
    reading: Reading
    condition: str
    contrast: Contrast
    new: ndarray
    old: ndarray
    helps: int  # 1, −1, or 0 if there is no clear difference


def _lowest(count: int, items: Iterable[T], key: Callable[[T], Any]) -> list[T]:
    return sorted(dict.fromkeys(items), key=key)[:count]


def _cost(miss: float) -> float:
    """A number that is missed costs at least 1, and a far miss a little more than a near one."""
    return (miss > LIMIT) + math.log1p(miss) / 4


def _whole(question: Question) -> Target:
    return question.row or question.target


class Study:
    """The steps for one `Paper`. Each is a property, worked out when first asked for.

    The page's parameter `readings` is the depth of the survey, and its `boundary`, unless empty,
    pins the rule at the bounds.
    """

    def __init__(self, page: Page, paper: Paper) -> None:
        self.page, self.paper, self.bench = page, paper, Bench(page, paper)
        self.space, self.depth = paper.space, getattr(page.given, "readings", 0)
        if boundary := getattr(page.given, "boundary", ""):
            self.space = self.space.pinned("boundary", boundary)
        self.numbers = [
            each for each in (*paper.questions, *paper.elsewhere) if isinstance(each.target, Number)
        ]
        self._evidence: dict[tuple[int, Reading], Evidence] = {}
        self._misses: dict[tuple[int, Reading, str], float] = {}

    def trial(self, reading: Reading | None = None, stage: str = CONFIRM, /, **extra: Any) -> Trial:
        """The arms under a reading, by default the primary one at full size."""
        return Trial(self.bench, reading or self.primary, stage, extra)

    def fixed(self, **extra: Any) -> Trial:
        """The arms under the first values, for a page that leaves calibration to another."""
        return self.trial(self.space.first, **extra)

    def is_baseline(self, target: Target) -> bool:
        return all(self.paper.arms[arm].baseline for arm in target.arms)

    def _slow(self, target: Target) -> bool:
        return any(self.paper.arms[arm].slow for arm in target.arms)

    def _sample(self, count: int, shared_only: bool) -> list[Reading]:
        seed = [self.page.given.seed, zlib.crc32(f"{self.page.name} {shared_only}".encode())]
        return self.space.sample(count, seed, shared_only)

    @cached_property
    def screened(self) -> dict[Reading, float]:
        """Shared settings, and how far a few runs under each miss the baseline rows."""
        count = math.ceil(self.depth * self.paper.calibrations) * bool(self.paper.baselines)
        readings = dict.fromkeys([self.space.first, *self._sample(count, True)])
        rows = self.paper.baselines.values()
        return {
            each: sum(_cost(row.miss(self.trial(each, SURVEY))) for row in rows)
            for each in self.page.progress(readings, "calibrating")
        }

    @cached_property
    def calibration(self) -> dict[Reading, dict[str, Evidence]]:
        """Full runs of the baseline rows under the first values, and under their challengers.

        A challenger is tried only if the first values miss a row that its few runs came near.
        """

        def rows(reading: Reading) -> dict[str, Evidence]:
            trial = self.trial(reading, CALIBRATE)
            return {name: row.evidence(trial) for name, row in self.paper.baselines.items()}

        first = self.space.first
        found = {first: rows(first)}
        missed = [self.paper.baselines[name] for name, e in found[first].items() if not e.holds]
        hopeful = (
            each
            for each in self.screened
            if each != first and any(row.miss(self.trial(each, SURVEY)) < HOPE for row in missed)
        )
        return found | {
            r: rows(r) for r in _lowest(CHALLENGERS, hopeful, self.screened.__getitem__)
        }

    @cached_property
    def primary(self) -> Reading:
        """The literal method, on the shared settings that fit the most baseline rows.

        To unseat the first values, a challenger's fits must not be borderline.
        """

        def rank(reading: Reading) -> tuple[int, int]:
            changes = len(reading.changes(self.space.first))
            rows = self.calibration[reading].values()
            return -sum(bool(e.holds) and not (changes and e.borderline) for e in rows), changes

        return min(self.calibration, key=rank)

    @cached_property
    def notable(self) -> dict[Reading, str]:
        """The few readings that a chapter talks about, with their names."""
        named = {self.primary: "primary reading"}
        for name, changes in self.paper.stressed.items():
            named.setdefault(self.primary.but(changes), name)
        named.setdefault(self.nearest, "nearest reading")
        return named | ({self.explanation: "best departure"} if self.explanation else {})

    @cached_property
    def leads(self) -> list[Reading]:
        return [
            self.primary.but(changes)
            for changes in (*self.paper.stressed.values(), *self.paper.leads)
        ]

    @cached_property
    def survey(self) -> list[Surveyed]:
        """A few runs of a random sample of readings, and of those next to the primary one."""
        drawn = self._sample(self.depth, False)
        near = [*self.space.departures(self.primary), *self.space.neighbours(self.primary)]
        picked = [self.primary, *self.leads, *near[: self.depth // 2]]
        quick = [each for each in self.paper.questions if not self._slow(each.target)]
        random, found = set(drawn), []
        for reading in self.page.progress(dict.fromkeys(picked + drawn), "surveying"):
            trial = self.trial(reading, SURVEY)
            misses = {each.id: self._quick(_whole(each), reading, SURVEY) for each in quick}
            beside = {each.id: self._miss(each, reading, SURVEY) for each in quick}
            found.append(
                Surveyed(reading, reading in random, self.paper.outcome.of(trial), misses, beside)
            )
        return found

    def _rows_to_keep(self, question: Question) -> dict[str, Target]:
        rows = {name: self.paper.baselines[name] for name in question.beside}
        return {name: row for name, row in rows.items() if self.fresh(row, self.primary).holds}

    def fresh(self, target: Target, reading: Reading) -> Evidence:
        """A target's evidence from the runs that are kept for verdicts."""
        if (id(target), reading) not in self._evidence:
            self._evidence[id(target), reading] = target.evidence(self.trial(reading))
        return self._evidence[id(target), reading]

    def evidence(self, question: Question, reading: Reading | None = None) -> Evidence:
        """What fresh runs say of a question, and of the rows that must fit beside it."""
        found = self.fresh(question.target, reading := reading or self.primary)
        passes = found.holds or (found.p is not None and found.p < statistics.ALPHA)
        if passes and reading != self.primary:
            own = {"the rest of its row": question.row} if question.row else {}
            for name, row in (own | self._rows_to_keep(question)).items():
                if not self.fresh(row, reading).holds:
                    return replace(found, holds=False, p=None, otherwise=f"but {name} then misses")
        return found

    def _miss(self, question: Question, reading: Reading, stage: str) -> float:
        rows = (row for row in self._rows_to_keep(question).values() if not self._slow(row))
        return max(self._quick(each, reading, stage) for each in (_whole(question), *rows))

    def _quick(self, target: Target, reading: Reading, stage: str) -> float:
        if (key := (id(target), reading, stage)) not in self._misses:
            self._misses[key] = target.miss(self.trial(reading, stage))
        return self._misses[key]

    def _distance(self, reading: Reading, stage: str) -> tuple[float, int]:
        """From all the paper's numbers, as far as this stage can afford to look."""
        cost = 0.0
        for target in map(_whole, self.numbers):
            if not self._slow(target) or (stage != SURVEY and not self.is_baseline(target)):
                cost += _cost(self._quick(target, reading, stage))
        return cost, len(reading.changes(self.primary))

    def _surveyed(self, departs: bool) -> list[Reading]:
        return [each.reading for each in self.survey if each.reading.departs == departs]

    def _promising(self, departs: bool) -> list[Reading]:
        """The readings that came nearest to the whole paper, and our own picks."""
        count = PROMISING_EACH if departs else PROMISING_OVERALL
        best = _lowest(count, self._surveyed(departs), lambda r: self._distance(r, SURVEY))
        return [r for r in (self.primary, *self.leads, *best) if r.departs == departs]

    def _nearest(self, departs: bool) -> list[Reading]:
        return _lowest(1, self._promising(departs), lambda r: self._distance(r, PROMISING))

    @cached_property
    def _finalists(self) -> list[Reading]:
        return [each for each in self.leads if not each.departs] + self._nearest(False)

    @cached_property
    def nearest(self) -> Reading:
        """The open reading that misses the fewest of the paper's numbers on fresh runs."""
        return min([self.primary, *self._finalists], key=self._lost)

    @cached_property
    def explanation(self) -> Reading | None:
        """The nearest departure, if it misses fewer numbers than any open reading."""
        bar = self._lost(self.nearest)
        return next((r for r in self._nearest(True) if bar and self._lost(r) < bar), None)

    def _lost(self, reading: Reading) -> int:
        """The numbers that it misses, with a whole row lost for any of its cells."""
        return sum(not self.fresh(_whole(each), reading).holds for each in self.numbers)

    def missed(self, reading: Reading) -> list[Question]:
        return [each for each in self.numbers if not self.fresh(each.target, reading).holds]

    def _hopes(self, question: Question) -> list[Reading]:
        """The open readings worth confirming for one question."""
        if not self._slow(question.target):
            readings = self._surveyed(False)
        elif self.is_baseline(question.target):
            readings = list(self.screened)
        else:
            readings = self._promising(False)
        readings = [each for each in readings if each != self.primary]
        stage = PROMISING
        if not self._slow(question.target):
            readings = _lowest(PROMISING_EACH, readings, lambda r: self._miss(question, r, SURVEY))
        elif self.is_baseline(question.target):
            stage = SURVEY
        best = _lowest(1, readings, lambda r: self._miss(question, r, stage))
        hopeful = [each for each in best if self._miss(question, each, stage) < HOPE]
        return [
            each for each in dict.fromkeys([*self._finalists, *hopeful]) if each != self.primary
        ]

    def name(self, reading: Reading) -> str:
        return "; ".join(reading.changes(self.primary)) or "the primary reading"

    def support(self, question: Question) -> Search:
        """How the randomly drawn readings bear on a question."""
        asked = [each for each in self.survey if each.drawn and question.id in each.misses]
        return Search(
            sum(each.misses[question.id] <= LIMIT for each in asked),
            sum(each.beside[question.id] <= LIMIT for each in asked),
            len(asked),
        )

    def confirm(self, at: str = "") -> None:
        """Record every question as a claim, on fresh runs alone. `at` is as in `Page.claim`."""
        for question in self.page.progress(self.paper.questions, "confirming"):
            primary, others, departures = self.evidence(question), {}, {}
            safe = primary.holds or (primary.p is not None and primary.p < statistics.ALPHA / 100)
            if not safe:
                others = {self.name(r): self.evidence(question, r) for r in self._hopes(question)}
                if reading := self.explanation:
                    departures = {self.name(reading): self.evidence(question, reading)}
            self.page.claim(
                question.id, question.source, question.statement, primary, others,
                evidence_for=question.evidence_for, at=at,
                search=replace(self.support(question), departures=departures),
            )  # fmt: skip

    @cached_property
    def stress(self) -> list[Stressed]:
        """Each contrast under each stress, for each notable reading."""
        found, pairs = [], []
        for reading in self.notable:
            for condition, extra in self.paper.stresses.items():
                for contrast in self.paper.contrasts:
                    trial = self.trial(reading, **extra)
                    new, old = (
                        trial[arm][contrast.measure] for arm in (contrast.new, contrast.old)
                    )
                    found.append(Stressed(reading, condition, contrast, new, old, 0))
                    pairs.append((~new, ~old) if np.asarray(new).dtype == bool else (new, old))
        outcomes = statistics.outcomes(pairs) if pairs else []
        return [replace(each, helps=k) for each, k in zip(found, outcomes, strict=True)]
