"""Checks on a method class from outside the library, so that nothing in it is silently ignored."""

import difflib
import inspect
from collections.abc import Iterable
from dataclasses import fields
from types import CodeType

import numpy as np

from ..._common import checks
from ..hooks import Method

HOOKS = ("layout", "start", "prepare", "step", "coefficients", "move", "after")


def is_ours(cls: type) -> bool:
    return cls.__module__.partition(".")[0] in ("pswarm", "builtins")


def closest_name(name: str, known: Iterable[str]) -> str | None:
    """The known name of which `name` seems to be a misspelling."""
    plain = {each.lower().replace("_", ""): each for each in known}
    close = difflib.get_close_matches(name.lower().replace("_", ""), plain, n=1, cutoff=0.8)
    return plain[close[0]] if close else None


def check_subclass(method: Method) -> None:
    """Refuse a setting or a hook that would have no effect, and warn of any that seems unused."""
    theirs = [cls for cls in type(method).__mro__ if not is_ours(cls)]
    if not theirs:
        return
    base = next(cls for cls in type(method).__mro__ if is_ours(cls))
    _check_defaults(method)
    used = set().union(*(_names_used(cls) for cls in theirs))
    for cls in theirs:
        for name, member in vars(cls).items():
            mixin_hook = name in HOOKS and not issubclass(cls, Method)
            if mixin_hook and is_ours(_owner(name, type(method))):
                raise TypeError(
                    f"{cls.__name__}.{name} would never be called: "
                    f"list {cls.__name__} before {base.__name__} among the base classes"
                )
            if not (name.startswith("_") or name in used or hasattr(base, name)):
                _report_unused(f"{cls.__name__}.{name}", name, member, base)


def _owner(name: str, cls: type) -> type:
    """The class from which `cls` gets this attribute."""
    return next((each for each in cls.__mro__ if name in vars(each)), object)


def _check_defaults(method: Method) -> None:
    """A class attribute does not change the default of an inherited dataclass field."""
    for field in fields(method):
        owner = _owner(field.name, type(method))
        written = vars(owner).get(field.name)
        if is_ours(owner) or inspect.isdatadescriptor(written):  # as with slots=True
            continue
        used = getattr(method, field.name)
        if _same(used, field.default) and not _same(used, written):
            raise TypeError(
                f"{owner.__name__} sets {field.name} = {written!r}, but {used!r} would be used. "
                "Give the setting a type annotation, and decorate the class with "
                "@dataclass(frozen=True, kw_only=True)"
            )


def _same(one: object, other: object) -> bool:
    return bool(np.array_equal(np.asarray(one, object), np.asarray(other, object)))


def _names_used(cls: type) -> set[str]:
    """Every name and string in the functions of a class, and in the helpers that they call."""
    names: set[str] = set()
    members = []
    for name, member in vars(cls).items():
        # The special methods that @dataclass generates mention every field.
        if name == "__post_init__" or not name.startswith("__"):
            members.append(member)
    while members:
        function = members.pop()
        for inside in ("fget", "func", "__wrapped__"):  # properties and decorated functions
            function = getattr(function, inside, function)
        if inspect.isfunction(function):
            new = _names_in(function.__code__) - names
            names |= new
            helpers = (function.__globals__.get(name) for name in new)
            members += filter(inspect.isfunction, helpers)
    return names


def _names_in(code: CodeType) -> set[str]:
    names = set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names |= _names_in(constant)
        elif isinstance(constant, str):
            names.add(constant)
    return names


def _report_unused(title: str, name: str, member: object, base: type[Method]) -> None:
    """Only a warning, since the name may be reached in a way that we cannot see."""
    if inspect.isfunction(member):
        hook = closest_name(name, HOOKS)
        if not hook and len(inspect.signature(member).parameters) < 2:
            return  # it takes nothing, so it was hardly meant as a hook
        advice = f"Did you mean {hook!r}?" if hook else f"The hooks: {', '.join(HOOKS)}"
        message = f"{title} is not a hook, and no hook seems to call it. {advice}"
    elif isinstance(member, int | float | str | tuple):
        message = (
            f"{title} is not a setting of {base.__name__}, and no hook seems to read it. "
            f"The settings: {', '.join(field.name for field in fields(base))}"
        )
    else:
        return
    checks.warn(message)
