"""What a worker has to tell its parent besides values: an exception, and what it logged."""

import logging
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress


class Packed(Exception):
    """Unpickles as `error`, which by itself might not: its class may take other arguments."""

    def __init__(self, error: BaseException) -> None:
        super().__init__(f"{type(error).__name__}: {error}")
        kind = type(error)
        self.pickled = (
            faithful_pickle(error, error)
            or faithful_pickle(_Parts(kind, error.args, vars(error)), error)
            or faithful_pickle(_Parts(kind, (str(error),), {}), error)
            or pickle.dumps(RuntimeError(*self.args))
        )

    def __reduce__(self) -> tuple[Callable[[bytes], BaseException], tuple[bytes]]:
        return pickle.loads, (self.pickled,)


def faithful_pickle(form: object, error: BaseException) -> bytes | None:
    """`form` pickled, if it then comes back with the class and the message of `error`."""
    import cloudpickle

    # A class that can go by name must, or else the caller's `except` would not know it.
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


class _Parts:
    """Unpickles as an exception that is put together without its `__init__`."""

    def __init__(self, *parts: object) -> None:
        self.parts = parts

    def __reduce__(self) -> tuple[Callable[..., BaseException], tuple[object, ...]]:
        return _assemble, self.parts


def _assemble(
    kind: type[BaseException], args: tuple[object, ...], attributes: dict[str, object]
) -> BaseException:
    error = kind.__new__(kind)
    error.args = args
    vars(error).update(attributes)
    return error


Logged = tuple[str, logging.LogRecord]  # a record, with the logger whose handlers it is for


class Logbook:
    """The parent's loggers. On a worker, it keeps the records that their handlers would get."""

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
            logger.handlers = [_Keeper(name, self.kept)] if handled else []

    def take(self) -> list[Logged]:
        taken = self.kept.copy()
        del self.kept[: len(taken)]
        return taken


class _Keeper(logging.Handler):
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


def log_here(logged: list[Logged]) -> None:
    """In the parent, give a worker's records to the handlers that they were meant for."""
    for name, record in logged:
        for handler in logging.getLogger(name).handlers:
            if record.levelno >= handler.level and record.levelno > logging.root.manager.disable:
                handler.handle(record)
