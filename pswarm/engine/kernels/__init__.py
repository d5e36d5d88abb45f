"""Small compiled routines: cached on disk if possible, free of the GIL, and without fast-math."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

from .compiling import Notice

F = TypeVar("F", bound=Callable[..., Any])

# Numba notices a change to a kernel's own file, but not to the kernels it calls. So compiled code
# calls only its own file or this package, and the cache is named after this package's contents.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_STAMP = hashlib.sha256(_SOURCES).hexdigest()[:12]

event.register("numba:compile", Notice(_STAMP))


def _compile(function: F, **options: Any) -> F:
    function.__qualname__ += f"_{_STAMP}"
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # there is no writable folder for the cache
        return numba.njit(**options)(function)


def kernel(function: F) -> F:
    """Compile `function` on first use."""
    return _compile(function, _nrt=True)


def inner(function: F) -> F:
    """A kernel that allocates nothing, and so can skip Numba's costly reference counting."""
    return _compile(function, _nrt=False)


def inlined(function: F) -> F:
    """Like `inner`, but copied into each kernel that calls it, which saves passing its arrays."""
    return _compile(function, _nrt=False, forceinline=True)


def helper(function: F) -> F:
    """Like `inner`, for use by other kernels only. It compiles sooner, having no wrapper."""
    function.__qualname__ += f"_{_STAMP}"
    return register_jitable(_nrt=False, error_model="numpy")(function)
