"""Running the search's loop on a thread, so that its objective can wait for `tell`."""

import os
import threading
from collections.abc import Callable

from numpy import ndarray

Question = ndarray | str  # points to measure, or the reason why the loop stopped
Answer = ndarray | int  # their values, or the number of further evaluations allowed


class LoopThread:
    """The loop appends to `questions`, and waits until the caller has appended to `answers`.

    Both lists only grow, so a Ctrl-C at any moment leaves nothing half done.
    """

    def __init__(self) -> None:
        self.questions: list[Question] = []
        self.answers: list[Answer] = []
        self.failure: BaseException | None = None
        self._changed = threading.Condition()
        self._process = os.getpid()
        self._abandoned = False

    def start(self, work: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                work()
            except BaseException as error:
                with self._changed:
                    self.failure = error
                    self._changed.notify_all()

        self._thread = threading.Thread(target=guarded, daemon=True)
        self._thread.start()

    def ask(self, question: Question) -> Answer:
        """Called by the loop. Wait for the answer, and return it."""
        with self._changed:
            self.questions.append(question)
            self._changed.notify_all()
            self._changed.wait_for(
                lambda: self._abandoned or len(self.answers) == len(self.questions)
            )
        if self._abandoned:
            raise SystemExit  # which ends only this thread
        return self.answers[-1]

    def pending(self) -> Question:
        """Wait for the loop's next question, and return it. Raise the loop's error, if any."""
        if self._process != os.getpid():
            raise RuntimeError(
                "a search cannot go on in another process: save() it, and load() it there"
            )
        if threading.current_thread() is self._thread:
            raise RuntimeError("a constraint cannot use the search that it belongs to")
        with self._changed:
            self._changed.notify_all()
            self._changed.wait_for(lambda: self.failure or len(self.questions) > len(self.answers))
        if self.failure:
            raise self.failure
        return self.questions[-1]

    def abandon(self) -> None:
        """Let the thread end, since no answer will come."""
        self._abandoned = True
        if self._process == os.getpid():
            with self._changed:
                self._changed.notify_all()
