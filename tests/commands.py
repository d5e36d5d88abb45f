"""Running the environment's commands, as a user would."""

import subprocess
import sys
from pathlib import Path

BIN = Path(sys.executable).parent


def run(*words, cwd, status=0):
    done = subprocess.run(
        list(map(str, words)), cwd=cwd, capture_output=True, text=True, check=False
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr
