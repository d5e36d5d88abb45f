"""Selecting the reading that reproduces most of some results, on runs kept for selection."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from .bench import PLAY_OFF, PROMISING, SURVEY, Bench, Trial
from .space import Reading
from .targets import LIMIT, Target

SHORT_LIST = 4  # readings that get more runs after the first few


def unfired_mechanisms(trial: Trial, arms: Iterable[str]) -> list[str]:
    """The names of these arms' mechanisms that fire in none of the trial's runs."""
    mechanisms = {
        (name, arm, measure)
        for arm in arms
        for name, measure in trial.bench.paper.arms[arm].mechanisms.items()
    }
    acting = {name for name, arm, measure in mechanisms if np.any(trial[arm][measure])}
    return sorted({name for name, _, _ in mechanisms} - acting)


class Selection:
    """Picks the best reading for some `results`. The `incumbent` stays unless clearly beaten."""

    def __init__(self, bench: Bench, results: Sequence[Target], incumbent: Reading) -> None:
        self.bench, self.results, self.incumbent = bench, results, incumbent
        self.quick = [each for each in results if not bench.is_slow(each)] or results

    def _mechanisms_fire(self, reading: Reading, stage: str, results: Sequence[Target]) -> bool:
        arms = (arm for each in results for arm in each.arms)
        return not unfired_mechanisms(Trial(self.bench, reading, stage), arms)

    def _distance(
        self, reading: Reading, stage: str, results: Sequence[Target]
    ) -> tuple[float, float, int]:
        """A sort key: the results missed, the size of the misses, and the settings changed."""
        if not self._mechanisms_fire(reading, stage, results):
            return math.inf, math.inf, 0
        misses = [each.miss(Trial(self.bench, reading, stage)) for each in results]
        missed = sum(miss > LIMIT for miss in misses)
        beyond = sum(math.log(miss / LIMIT) for miss in misses if miss > LIMIT)
        return missed, beyond, len(reading.changes(self.incumbent))

    def _count_passes(self, reading: Reading, firmly: bool) -> int:
        if not self._mechanisms_fire(reading, PLAY_OFF, self.results):
            return -1
        found = [each.evidence(Trial(self.bench, reading, PLAY_OFF)) for each in self.results]
        return sum(each.passes and not (firmly and each.borderline) for each in found)

    def winner(
        self, drawn: Iterable[Reading], leads: Iterable[Reading] = (), *, slow: bool = False
    ) -> Reading:
        """The best reading, found in three stages.

        All that are `drawn` get a few runs, without the slow arms unless `slow`. The best of them
        and the `leads` get more. The best of those then meets the incumbent at full size.
        """
        first = self.results if slow else self.quick
        ranked = sorted(dict.fromkeys(drawn), key=lambda each: self._distance(each, SURVEY, first))
        finalists = [each for each in (*ranked[:SHORT_LIST], *leads) if each != self.incumbent]
        if not finalists or not self.results:
            return self.incumbent
        distances = {
            each: self._distance(each, PROMISING, self.results)
            for each in (self.incumbent, *finalists)
        }
        challenger = min(distances, key=distances.__getitem__)
        if distances[challenger][0] == distances[self.incumbent][0]:
            return self.incumbent
        passes = self._count_passes(challenger, firmly=True)
        to_beat = self._count_passes(self.incumbent, firmly=False)
        return challenger if passes > to_beat else self.incumbent
