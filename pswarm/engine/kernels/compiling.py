"""While the kernels compile, pause garbage collection, and tell the user if it takes long."""

import gc
import os
import sys
import threading
import time
from typing import Any

from numba.core import event

QUIET_SECONDS = 5.0  # seconds of compiling, in all
MESSAGE = "pswarm: compiling its inner loops. They are cached, so later runs will start at once."


class Notice(event.Listener):
    """Times the compilation of functions whose names end in `stamp`, and prints `MESSAGE` once."""

    def __init__(self, stamp: str) -> None:
        self.stamp, self.left, self.depth = stamp, QUIET_SECONDS, 0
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
