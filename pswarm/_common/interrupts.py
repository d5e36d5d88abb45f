"""Ctrl-C, or Jupyter's stop button, must stop a comparison, and not just shorten one run."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

PROPAGATING = ContextVar("propagating", default=False)  # True within `propagate_interrupts`


@contextmanager
def propagate_interrupts() -> Iterator[None]:
    """A block that always raises KeyboardInterrupt after Ctrl-C, so no partial run is scored.

    Within it `minimize` raises the interrupt, where by itself it returns the best point so far.
    Other code may catch an interrupt, or turn it into another error, so the signal is noted too.
    """
    previous = signal.getsignal(signal.SIGINT)
    interrupted = False

    def note(number: int, frame: FrameType | None) -> None:
        nonlocal interrupted
        assert callable(previous)
        try:
            previous(number, frame)
        except KeyboardInterrupt:
            interrupted = True
            raise

    token = PROPAGATING.set(True)
    try:
        if callable(previous) and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, note)
        yield
    except KeyboardInterrupt:
        interrupted = False  # it is already on its way out
        raise
    finally:
        PROPAGATING.reset(token)
        if signal.getsignal(signal.SIGINT) is note:
            signal.signal(signal.SIGINT, previous)
        if interrupted:
            raise KeyboardInterrupt
