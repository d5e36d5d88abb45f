"""Making Ctrl-C, or Jupyter's stop button, stop work whose runs will be scored."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

SCORING = ContextVar("scoring", default=False)  # True within `whole_runs`


@contextmanager
def whole_runs() -> Iterator[None]:
    """A block that an interrupt always ends with KeyboardInterrupt, so that no cut run is scored.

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

    token = SCORING.set(True)
    try:
        if callable(previous) and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, note)
        yield
    except KeyboardInterrupt:
        interrupted = False  # it is already on its way out
        raise
    finally:
        SCORING.reset(token)
        if signal.getsignal(signal.SIGINT) is note:
            signal.signal(signal.SIGINT, previous)
        if interrupted:
            raise KeyboardInterrupt
