"""While the kernels compile: no collecting of garbage, and a word if it takes long."""

import gc
import os
import sys
import threading
import time
from typing import Any

from numba.core import event

PATIENCE = 5.0  # seconds of compiling, in all
MESSAGE = "pswarm: compiling its inner loops. They are cached, so later runs will start at once."


class Notice(event.Listener):
    """Hears of every compilation, and adds up the time of those whose names end in `stamp`."""

    def __init__(self, stamp: str) -> None:
        self.stamp, self.left, self.depth = stamp, PATIENCE, 0
        self.said = "PSWARM_QUIET" in os.environ

    def ours(self, compilation: Any) -> bool:
        return compilation.data["dispatcher"].py_func.__qualname__.endswith(self.stamp)

    def on_start(self, compilation: Any) -> None:
        if self.ours(compilation):
            self.depth += 1
            if self.depth == 1:
                self.began, self.timer = time.monotonic(), threading.Timer(self.left, self.say)
                self.timer.start()
                self.collecting = gc.isenabled()
                gc.disable()  # Numba makes so many objects that the passes add up

    def on_end(self, compilation: Any) -> None:
        if self.ours(compilation):
            self.depth -= 1
            if self.depth == 0:
                self.timer.cancel()
                if self.collecting:
                    gc.enable()
                self.left -= time.monotonic() - self.began

    def say(self) -> None:
        if not self.said:
            self.said = True
            print(MESSAGE, file=sys.stderr, flush=True)


def watch_compiles(stamp: str) -> None:
    event.register("numba:compile", Notice(stamp))
