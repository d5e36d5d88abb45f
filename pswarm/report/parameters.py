"""The notebooks' parameters: one check for each name, used by notebooks and the command line.

papermill hands over `1e-5` and `[1, 2]` as text, so each check also takes its value written out.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from ..engine import checks
from ..engine.kernels.motion import BOUNDARIES
from ..methods import METHODS

MOST_RUNS = 10_000
FILES = ("frame", "modes")  # parameters that name an input file


def _number(value: Any) -> Any:
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(value)
    return value


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return re.findall(r"""[^\s,;\[\]()'"]+""", value)
    return list(value) if isinstance(value, list | tuple) else [value]


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool | list | dict) or value is None:
        raise ValueError(f"{name} must be text, not {value!r}")
    return str(value)


def _flag(name: str, value: Any) -> bool:
    word = str(value).lower()
    if word not in ("true", "false", "yes", "no", "on", "off", "1", "0"):
        raise ValueError(f"{name} must be true or false, not {value!r}")
    return word in ("true", "yes", "on", "1")


def _numbers(name: str, value: Any) -> list[float]:
    flat = [x for item in _items(value) for x in _items(item)]
    return [checks.number(name, _number(item)) for item in flat]


def _positive(name: str, value: Any) -> float:
    return checks.positive(name, _number(value))


def _one_of(options: Iterable[str]) -> Callable[[str, Any], str]:
    def rule(name: str, value: Any) -> str:
        checks.choice(name, value, options)
        return str(value)

    return rule


RULES: dict[str, Callable[[str, Any], Any]] = {
    "seed": lambda name, value: checks.whole(name, _number(value), 0),
    "runs": lambda name, value: checks.whole(name, _number(value), 2, MOST_RUNS),
    "boundary": _one_of(BOUNDARIES),
    "method": _one_of(METHODS),
    "variables": lambda name, value: [_text(name, item) for item in _items(value)],
    "animate": _flag,
    **dict.fromkeys(("output_dir", *FILES), _text),
    **dict.fromkeys(("ranges", "weights", "largest"), _numbers),
    **dict.fromkeys(
        ("tolerance", "vertical_load", "side_load", "span", "allowable_stress"), _positive
    ),
}


def check(name: str, value: Any, default: Any = None) -> Any:
    """The value as its notebook needs it. A name with no rule goes by the type of its default."""
    by_type = {bool: _flag, str: _text, list: _numbers}
    if rule := RULES.get(name) or by_type.get(type(default)):
        return rule(name, value)
    if isinstance(default, int):
        return checks.whole(name, _number(value), -(2**62))
    return value if default is None else checks.number(name, _number(value))
