"""Sending exceptions and log records from a worker process to its parent."""

import logging
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import cloudpickle


class PicklableError(Exception):
    """A wrapper that unpickles as `error`, even if that class has its own `__init__` arguments."""

    def __init__(self, error: BaseException) -> None:
        super().__init__(f"{type(error).__name__}: {error}")
        self.pickled = (
            faithful_pickle(error, error)
            or faithful_pickle(_WithoutInit(type(error), vars(error) | {"args": error.args}), error)
            or faithful_pickle(_WithoutInit(type(error), {"args": (str(error),)}), error)
            or pickle.dumps(RuntimeError(*self.args))
        )

    def __reduce__(self) -> tuple[Callable[[bytes], BaseException], tuple[bytes]]:
        return pickle.loads, (self.pickled,)


def faithful_pickle(form: object, error: BaseException) -> bytes | None:
    """`form` pickled, if it then comes back with the class and the message of `error`."""
    # Pickle the class by name if possible: the caller's `except` would not match a copy of it.
    picklers = [cloudpickle.dumps]
    if type(error).__module__ in sys.modules:
        picklers.insert(0, pickle.dumps)
    for dumps in picklers:
        with suppress(Exception):
            pickled = dumps(form)
            back = pickle.loads(pickled)
            if type(back) is type(error) and str(back) == str(error):
                return pickled
    return None


@dataclass
class _WithoutInit:
    """Unpickles as an exception with these attributes, whose `__init__` is never called."""

    kind: type[BaseException]
    attributes: dict[str, object]

    def __reduce__(self) -> tuple[object, ...]:
        return self.kind.__new__, (self.kind,), self.attributes


Logged = tuple[str, logging.LogRecord]  # a record, with the logger whose handlers it is for


class LogCollector:
    """A copy of the parent's logging set-up. On a worker, it collects the records to send back."""

    def __init__(self) -> None:
        loggers = [logging.root, *logging.root.manager.loggerDict.copy().values()]
        self.settings = [
            (each.name, each.level, each.propagate, bool(each.handlers))
            for each in loggers
            if isinstance(each, logging.Logger)
        ]
        self.kept: list[Logged] = []

    def install(self) -> None:
        for name, level, propagate, handled in self.settings:
            logger = logging.getLogger(name)
            logger.setLevel(level)
            logger.propagate = propagate
            logger.handlers = [_CollectingHandler(name, self.kept)] if handled else []

    def take(self) -> list[Logged]:
        taken = self.kept.copy()
        del self.kept[: len(taken)]
        return taken


class _CollectingHandler(logging.Handler):
    def __init__(self, logger: str, kept: list[Logged]) -> None:
        super().__init__()
        self.logger = logger
        self.kept = kept

    def emit(self, record: logging.LogRecord) -> None:
        """Only text and numbers are kept, since anything else may not pickle."""
        fields = {
            name: value if isinstance(value, int | float | None) else str(value)
            for name, value in vars(record).items()
        }
        try:
            self.format(record)  # which writes out its traceback, if it has one
            text = {"msg": record.getMessage(), "exc_text": record.exc_text}
        except Exception:
            self.handleError(record)
            return
        plain = logging.makeLogRecord(fields | text | {"args": None, "exc_info": None})
        self.kept.append((self.logger, plain))


def replay_logs(logged: list[Logged]) -> None:
    """In the parent, give a worker's records to the handlers that they were meant for."""
    for name, record in logged:
        for handler in logging.getLogger(name).handlers:
            if record.levelno >= handler.level and record.levelno > logging.root.manager.disable:
                handler.handle(record)
