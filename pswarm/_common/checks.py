"""Checks on what users pass in, with messages that name the cause."""

import difflib
import math
import os
import sys
import warnings
from collections.abc import Iterable
from numbers import Real


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the nearest calling line outside pswarm, however deep this call is."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "pswarm":
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def whole(name: str, value: object, least: int = 1, most: int = 2**62) -> int:
    """`value` as an int; 1e4 counts as whole."""
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0:
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    number(name, value, least, most)
    return int(value)  # type: ignore[call-overload]


def number(name: str, value: object, least: float = -math.inf, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e308 < float(value) < 1e308:
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least:,}, not {value!r}")
    if not value <= most:
        raise ValueError(f"{name} must be at most {most:,}, not {value!r}")
    return float(value)


def positive(name: str, value: object) -> float:
    checked = number(name, value)
    if checked <= 0:
        raise ValueError(f"{name} must be above 0, not {value!r}")
    return checked


def choice(what: str, value: object, options: Iterable[object]) -> None:
    options = list(options)
    if value not in options:
        close = difflib.get_close_matches(str(value).lower(), map(str, options), n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        known = ", ".join(map(str, options))
        raise ValueError(f"unknown {what} {value!r}.{hint} Choose from: {known}")


def fits_memory(what: str, numbers: float) -> None:
    """Refuse a request for more 8-byte numbers than half the machine's memory holds."""
    try:
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows has no sysconf
        import psutil

        memory = psutil.virtual_memory().total
    if 8 * numbers > memory / 2:
        raise ValueError(
            f"{what} would need about {8 * numbers / 2**30:,.0f} GiB of memory, "
            f"more than half of this machine's {memory / 2**30:,.0f} GiB"
        )
