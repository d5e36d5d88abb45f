"""From a request to a list of checked jobs. Nothing runs here."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from ..engine import checks, files
from ..report import parameters, results
from ..structures.sheets import MOST_BYTES
from .catalogue import Notebook, code_stamp

MOST_COMBINATIONS = 1000


@dataclass(frozen=True)
class Job:
    """All that a worker needs, even one that shares no files with us."""

    notebook: Notebook
    parameters: dict[str, Any]
    inputs: dict[str, bytes]
    code: str
    fingerprint: str  # of everything that could change the results
    folder: str  # under the output folder


def _digest(value: Any) -> str:
    text = json.dumps(value, sort_keys=True, default=lambda data: hashlib.sha256(data).hexdigest())
    return hashlib.sha256(text.encode()).hexdigest()


def _label(swept: Mapping[str, Any]) -> str:
    """A folder name that is safe everywhere, and different for different values."""
    full = ",".join(f"{name}={value}" for name, value in swept.items())
    safe = re.sub(r"[^a-z0-9=,_-]+", "_", full)[:60]
    return safe if safe == full else f"{safe}-{_digest(full)[:8]}"


def _choices(name: str, values: Any, default: Any, beside: Path) -> list[Any]:
    """The distinct, checked values of one swept parameter."""
    flat = not isinstance(values, list) or not any(isinstance(each, list) for each in values)
    if not isinstance(values, list) or (isinstance(default, list) and flat):
        values = [values]
    if not values or "" in values:
        raise ValueError(f"the sweep has an empty value for {name}")
    checked = [parameters.check(name, value, default) for value in values]
    if name in parameters.FILES:
        checked = [str(beside / Path(value.replace("\\", "/")).expanduser()) for value in checked]
    return list({repr(value): value for value in checked}.values())


def jobs(
    notebooks: list[Notebook],
    given: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Any] | None = None,
    beside: Path = Path(),
) -> list[Job]:
    """A job for each notebook and each combination of the swept parameters that it has.

    Files named in the sweep are looked for `beside` it.
    """
    given, sweep = given or {}, sweep or {}
    defaults = {name: value for each in notebooks for name, value in each.defaults.items()}
    for name in (*given, *sweep):
        if name == "output_dir":
            raise ValueError("output_dir is set for each notebook; choose the folder with --out")
        checks.choice("parameter", name, sorted(defaults.keys() - {"output_dir"}))
        if name in given and name in sweep:
            raise ValueError(f"{name} is given both with -p and in the sweep")
    fixed = {name: parameters.check(name, value, defaults[name]) for name, value in given.items()}
    axes = {name: _choices(name, values, defaults[name], beside) for name, values in sweep.items()}
    if (count := math.prod(map(len, axes.values()))) > MOST_COMBINATIONS:
        raise ValueError(
            f"the sweep has {count:,} combinations; the limit is {MOST_COMBINATIONS:,}"
        )

    contents = {
        path: files.read_bytes(path, MOST_BYTES)
        for name in parameters.FILES
        for path in filter(None, [fixed.get(name), *axes.get(name, [])])
    }
    code, versions, planned = code_stamp(), results.versions(), []
    for notebook in notebooks:
        own = [name for name in axes if name in notebook.defaults]
        for values in itertools.product(*(axes[name] for name in own)):
            swept = dict(zip(own, values, strict=True))
            chosen = {k: v for k, v in fixed.items() if k in notebook.defaults} | swept
            inputs = {}
            for name in filter(chosen.get, parameters.FILES):
                place = f"inputs/{name}/{Path(chosen[name]).name}"
                inputs[place], chosen[name] = contents[chosen[name]], place
            settled = [notebook.source, notebook.defaults | chosen, inputs, code, versions]
            folder = PurePosixPath(notebook.name)
            if sweep:
                folder = "sweep" / folder / (_label(swept) or "default")
            planned.append(Job(notebook, chosen, inputs, code, _digest(settled), str(folder)))
    return planned
