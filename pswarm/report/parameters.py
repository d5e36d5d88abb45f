"""Checks on the notebooks' parameters, used by the notebooks and by the command line.

papermill may hand over `1e-5` and `[1, 2]` as text, so each check also takes its value written out.
"""

import ast
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from .._common import checks
from ..engine.kernels.motion import BOUNDARIES
from ..methods import METHODS

MOST_RUNS = 10_000
WORDS = {"true": True, "false": False, "none": None, "null": None, "~": None}
Check = Callable[[str, object], object]  # takes a name and a value, and returns the value or raises


@dataclass(frozen=True)
class Rules:
    """The checks on a chapter's own parameters.

    `pswarm reproduce` looks for them as `RULES` in the chapter's module in `pswarm.chapters`.

    Attributes
    ----------
    each
        A check for each name, such as `positive` or `one_of(...)`. A check takes the name and the
        value, and returns the value as the notebook needs it or raises ValueError.
    files
        The parameters that name an input file, which `pswarm reproduce` sends with the notebook.
    together
        Takes all of one notebook's checked parameters, and raises ValueError if they do not fit.
    """

    each: Mapping[str, Check] = field(default_factory=dict)
    files: tuple[str, ...] = ()
    together: Callable[[Mapping[str, Any]], None] = lambda given: None


def _number(value: object) -> object:
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(value)
    return value


def _items(value: object) -> list[object]:
    if isinstance(value, str):
        return re.findall(r"""[^\s,;\[\]()'"]+""", value)
    return list(value) if isinstance(value, list | tuple) else [value]


def text(name: str, value: object) -> str:
    if isinstance(value, bool | list | dict) or value is None:
        raise ValueError(f"{name} must be text, not {value!r}")
    return str(value)


def words(name: str, value: object) -> list[str]:
    return [text(name, item) for item in _items(value)]


def flag(name: str, value: object) -> bool:
    word = str(value).lower()
    if word not in ("true", "false", "yes", "no", "on", "off", "1", "0"):
        raise ValueError(f"{name} must be true or false, not {value!r}")
    return word in ("true", "yes", "on", "1")


def numbers(name: str, value: object) -> list[float]:
    flat = [x for item in _items(value) for x in _items(item)]
    return [checks.number(name, _number(item)) for item in flat]


def positive(name: str, value: object) -> float:
    return checks.positive(name, _number(value))


def whole(least: int, most: int = 2**62) -> Check:
    return lambda name, value: checks.whole(name, _number(value), least, most)


def between(least: float, most: float = math.inf) -> Check:
    return lambda name, value: checks.number(name, _number(value), least, most)


def or_none(rule: Check) -> Check:
    def optional(name: str, value: object) -> object:
        try:
            return None if _parsed(value) is None else rule(name, value)
        except ValueError as error:
            raise ValueError(f"{error} (it may also be None)") from None

    return optional


def one_of(options: Iterable[str]) -> Check:
    def rule(name: str, value: object) -> str:
        checks.choice(name, value, options)
        return str(value)

    return rule


SHARED: dict[str, Check] = {  # these mean the same in every chapter
    "seed": whole(0),
    "runs": whole(2, MOST_RUNS),
    "readings": whole(0, 100_000),
    "boundary": lambda name, value: "" if value == "" else one_of(BOUNDARIES)(name, value),
    "method": one_of(METHODS),
    "tolerance": positive,
    "animate": flag,
    "output_dir": text,
}
SWARM: dict[str, Check] = {  # for the rules of a chapter that runs a swarm in plain code
    "particles": whole(2, 10_000),
    "generations": whole(1, 1_000_000),
    "vmax": or_none(positive),
}


def _parsed(value: object) -> object:
    """Parse text as JSON or a Python literal, into types that papermill can pass on."""
    if isinstance(value, list):
        return [_parsed(item) for item in value]
    if isinstance(value, dict):
        return {key: _parsed(item) for key, item in value.items()}
    if isinstance(value, str):
        if value.lower() in WORDS:
            return WORDS[value.lower()]
        for parse in json.loads, ast.literal_eval:
            with suppress(ValueError, TypeError, SyntaxError):
                return json.loads(json.dumps(parse(value)))
    return _number(value)


def _rule(name: str, rules: Rules) -> Check | None:
    return rules.each.get(name) or (text if name in rules.files else SHARED.get(name))


def check(name: str, value: object, rules: Rules) -> Any:
    """Return the value as its rule converts it, or unchanged if the name has no rule."""
    rule = _rule(name, rules)
    return rule(name, value) if rule else value


def typed(name: str, value: object, default: object, rules: Rules) -> Any:
    """`check`, for text from a command or a sweep file. With no rule, the default sets the type."""
    if rule := _rule(name, rules):
        return rule(name, value)
    if isinstance(default, str):
        return text(name, value)
    written = _parsed(value)
    if written is None:
        return None
    if isinstance(default, list | tuple):
        if default and all(isinstance(x, str) for x in default):
            return words(name, value)
        items = written if isinstance(written, list) else _parsed(_items(value))
        if default and all(type(x) in (int, float) for x in default):
            numbers(name, items)
        return items
    if isinstance(default, bool):
        return flag(name, value)
    if isinstance(default, int):
        return whole(-(2**62))(name, value)
    return checks.number(name, _number(value)) if isinstance(default, float) else written
