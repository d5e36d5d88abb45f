"""The settings that a paper leaves unstated, and the readings that combine their values."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..._common import checks


@dataclass(frozen=True)
class Value:
    label: str
    options: Mapping[str, object] = field(compare=False)
    departs: bool = False


def value(label: str, **options: object) -> Value:
    """A value that the paper's text allows. Its `options` are passed to each arm as keywords."""
    return Value(label, options)


def departure(label: str, **options: object) -> Value:
    """A value that changes the paper's method. It may explain a number, but decides no verdict."""
    return Value(label, options, departs=True)


@dataclass(frozen=True, eq=False)
class Setting:
    """A setting that the paper leaves unstated: its `name`, `why` it is in doubt, and its `values`.

    The first value is the most literal. A `shared` setting applies to the baselines too, and its
    first value is replaced if another fits their printed results better. `where` cites the passage.
    """

    name: str
    why: str
    values: tuple[Value, ...]
    shared: bool = False
    where: str = ""

    def __post_init__(self) -> None:
        labels = [each.label for each in self.values]
        if not labels or self.values[0].departs or len(set(labels)) < len(labels):
            raise ValueError(
                f"{self.name} needs values with distinct labels, and no departure first"
            )


@dataclass(frozen=True)
class Reading:
    """One value for each setting."""

    choices: tuple[tuple[Setting, Value], ...]

    @property
    def departs(self) -> bool:
        return any(chosen.departs for _, chosen in self.choices)

    @property
    def labels(self) -> dict[str, str]:
        return {setting.name: chosen.label for setting, chosen in self.choices}

    def options(self, shared_only: bool = False) -> dict[str, object]:
        kept = (chosen for setting, chosen in self.choices if setting.shared or not shared_only)
        return {name: option for chosen in kept for name, option in chosen.options.items()}

    def but(self, labels: Mapping[str, str]) -> "Reading":
        """A copy with some values changed. `labels` maps a setting's name to a value's label."""
        choices = {setting.name: (setting, chosen) for setting, chosen in self.choices}
        for name, label in labels.items():
            checks.choice("setting", name, choices)
            values = {each.label: each for each in choices[name][0].values}
            if len(values) > 1:  # a pinned setting stays as it is
                checks.choice(f"value of {name}:", label, values)
                choices[name] = choices[name][0], values[label]
        return Reading(tuple(choices.values()))

    def changes(self, other: "Reading") -> list[str]:
        """How this differs from `other`, in words."""
        return [
            f"{setting.name}: {chosen.label}"
            for (setting, chosen), (_, theirs) in zip(self.choices, other.choices, strict=True)
            if chosen != theirs
        ]


class Space:
    """All of a paper's unstated settings. `first` is the reading with each one's first value."""

    def __init__(self, *settings: Setting) -> None:
        self.settings = settings
        self.first = Reading(tuple((each, each.values[0]) for each in settings))

    def without(self, *names: str) -> "Space":
        """This space without the named settings."""
        for name in names:
            checks.choice("setting", name, self.first.labels)
        return Space(*(each for each in self.settings if each.name not in names))

    def pinned(self, option: str, to: object) -> "Space":
        """This space with the setting that gives `option` held at one value."""

        def pin(setting: Setting) -> Setting:
            if option not in setting.values[0].options:
                return setting
            declared = (each.label for each in setting.values if each.options[option] == to)
            return replace(setting, values=(Value(next(declared, str(to)), {option: to}),))

        return Space(*map(pin, self.settings))

    def _allowed(self, shared_only: bool) -> list[list[Value]]:
        """The values that the text allows. With `shared_only`, other settings keep their first."""
        found = []
        for setting in self.settings:
            if shared_only and not setting.shared:
                found.append([setting.values[0]])
            else:
                found.append([each for each in setting.values if not each.departs])
        return found

    def size(self, shared_only: bool = False) -> int:
        """How many readings keep to the paper's text."""
        return math.prod(map(len, self._allowed(shared_only)))

    def sample(self, count: int, seed: list[int], shared_only: bool = False) -> list[Reading]:
        """Distinct random readings that the text allows. A longer sample extends a shorter one."""
        generator, values = np.random.default_rng(seed), self._allowed(shared_only)
        found: dict[Reading, None] = {}
        while len(found) < min(count, self.size(shared_only)):
            picks = generator.integers([len(each) for each in values])
            chosen = (each[k] for each, k in zip(values, picks, strict=True))
            found[Reading(tuple(zip(self.settings, chosen, strict=True)))] = None
        return list(found)

    def neighbours(self, reading: Reading) -> Iterator[Reading]:
        """The readings that differ in one setting."""
        for setting, chosen in reading.choices:
            others = (each for each in setting.values if each != chosen)
            yield from (reading.but({setting.name: each.label}) for each in others)

    def departures(self, reading: Reading) -> Iterator[Reading]:
        """The readings that add one or two changes to the paper's method to `reading`."""
        listed = [(s.name, v.label) for s in self.settings for v in s.values if v.departs]
        pairs = itertools.combinations_with_replacement(listed, 2)
        return iter(dict.fromkeys(reading.but(dict(pair)) for pair in pairs))
