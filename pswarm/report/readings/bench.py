"""Running a paper's arms, and caching their results."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..evidence import ENOUGH_RUNS
from ..page import Page
from .paper import Paper
from .space import Reading
from .targets import Measures, Target

# Each stage has its own seeds, so no run that helped to choose a reading also judges it.
SURVEY, PROMISING, PLAY_OFF, CONFIRM = "survey", "promising", "play-off", "confirm"


class Bench:
    """Runs each arm once for each stage and set of options, with the same seeds on every page."""

    def __init__(self, page: Page, paper: Paper) -> None:
        self.page, self.paper = page, paper
        self._done: dict[tuple[str, str], Measures] = {}

    def runs(self, arm: str, stage: str) -> int:
        full = max(2, round(self.page.runs * self.paper.arms[arm].share))
        return min(full, {SURVEY: self.paper.few, PROMISING: self.paper.more}.get(stage, full))

    def is_slow(self, target: Target) -> bool:
        return any(self.paper.arms[arm].slow for arm in target.arms)

    def run(self, name: str, reading: Reading, stage: str, extra: Mapping[str, object]) -> Measures:
        arm = self.paper.arms[name]
        given = reading.options(arm.baseline) | dict(extra)
        options = {key: given[key] for key in sorted(given) if key not in arm.ignores}
        label = "; ".join([name, *(f"{key}={option}" for key, option in options.items())])
        if arm.cost_of:
            options["maxfun"] = int(self.run(arm.cost_of, reading, stage, extra)["nfev"].max())
            label += f"; maxfun={options['maxfun']}"
        if (stage, label) not in self._done:
            seed = zlib.crc32(f"{self.page.chapter}/{stage}/{label}".encode())
            self.page.status(f"{stage}: {name}")
            found = arm.run(
                runs=self.runs(name, stage), rng=[self.page.given.seed, seed], **options
            )
            self._done[stage, label] = found
            if stage == CONFIRM:
                self.page.keep_runs(label, found)
        return self._done[stage, label]


@dataclass(frozen=True)
class Trial:
    """The experiment under one reading. ``trial[arm]`` runs that arm and gives its measures."""

    bench: Bench
    reading: Reading
    stage: str
    extra: Mapping[str, object] = field(default_factory=dict)

    def __getitem__(self, arm: str) -> Measures:
        return self.bench.run(arm, self.reading, self.stage, self.extra)

    def has_few_runs(self, target: Target) -> bool:
        return any(self.bench.runs(arm, self.stage) < ENOUGH_RUNS for arm in target.arms)
