"""A loop on a helper thread, whose objective waits for values from the caller's thread."""

import os
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from numpy import ndarray

Answer = TypeVar("Answer")


class _Abandoned(BaseException):
    """Nobody is left to answer."""


class Relay(Generic[Answer]):
    """The thread asks, and waits until `answers` is as long as `questions`.

    Both lists only grow, so a Ctrl-C at any moment leaves nothing half done.
    """

    def __init__(self) -> None:
        self.questions: list[ndarray | str] = []  # points, or the reason why the loop stopped
        self.answers: list[Answer] = []
        self._changed = threading.Condition()
        self._process = os.getpid()
        self._failure: BaseException | None = None
        self._abandoned = False

    def start(self, work: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                work()
            except _Abandoned:
                pass
            except BaseException as error:
                with self._changed:
                    self._failure = error
                    self._changed.notify_all()

        self._thread = threading.Thread(target=guarded, daemon=True)
        self._thread.start()

    def ask(self, question: ndarray | str) -> Answer:
        """On the helper thread."""
        with self._changed:
            self.questions.append(question)
            self._changed.notify_all()
            self._changed.wait_for(
                lambda: self._abandoned or len(self.answers) == len(self.questions)
            )
        if self._abandoned:
            raise _Abandoned
        return self.answers[-1]

    def pending(self) -> ndarray | str:
        """The question that awaits an answer."""
        if self._process != os.getpid():
            raise RuntimeError(
                "a search cannot go on in another process: save() it, and load() it there"
            )
        if threading.current_thread() is self._thread:
            raise RuntimeError("a constraint cannot use the search that it belongs to")
        with self._changed:
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._failure or len(self.questions) > len(self.answers))
        if self._failure:
            raise self._failure
        return self.questions[-1]

    @property
    def failed(self) -> bool:
        return self._failure is not None

    def abandon(self) -> None:
        self._abandoned = True
        if self._process == os.getpid():
            with self._changed:
                self._changed.notify_all()
