"""From a request to a list of checked jobs. Nothing runs here."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..engine import checks, files
from ..report import parameters, results
from ..report.book import COPY
from ..structures.sheets import MOST_BYTES
from .catalogue import Notebook, code_stamp

MOST_COMBINATIONS = 1000


@dataclass(frozen=True)
class Job:
    """All that a worker needs, even one that shares no files with us."""

    notebook: Notebook
    parameters: dict[str, object]
    inputs: dict[str, bytes]
    code: str
    fingerprint: str  # of everything that could change the results
    computation: str  # the same, without the prose
    folder: str  # under the output folder


def _digest(value: object) -> str:
    text = json.dumps(value, sort_keys=True, default=lambda data: hashlib.sha256(data).hexdigest())
    return hashlib.sha256(text.encode()).hexdigest()


def _label(swept: Mapping[str, object]) -> str:
    """A folder name that is safe everywhere, and different for different values."""
    full = ",".join(f"{name}={value}" for name, value in swept.items())
    safe = re.sub(r"[^a-z0-9=,_-]+", "_", full)[:60]
    return safe if safe == full else f"{safe}-{_digest(full)[:8]}"


def _choices(notebook: Notebook, name: str, values: object, beside: Path) -> list[object]:
    """The distinct, checked values of one swept parameter."""
    default = notebook.defaults[name]
    rules = notebook.rules()
    flat = not isinstance(values, list) or not any(isinstance(each, list) for each in values)
    if not isinstance(values, list) or (isinstance(default, list) and flat):
        values = [values]
    if not values or "" in values:
        raise ValueError(f"the sweep has an empty value for {name}")
    checked = [parameters.check(name, value, default, rules) for value in values]
    if name in rules.files:
        checked = [str(beside / Path(value.replace("\\", "/")).expanduser()) for value in checked]
    return list({repr(value): value for value in checked}.values())


def _combinations(
    notebook: Notebook, given: Mapping[str, object], sweep: Mapping[str, object], beside: Path
) -> Iterator[tuple[dict[str, object], str]]:
    """Each checked set of one notebook's parameters, with a label for the swept ones."""
    defaults = notebook.defaults
    rules = notebook.rules()
    fixed = {
        k: parameters.check(k, v, defaults[k], rules) for k, v in given.items() if k in defaults
    }
    axes = {k: _choices(notebook, k, v, beside) for k, v in sweep.items() if k in defaults}
    if (count := math.prod(map(len, axes.values()))) > MOST_COMBINATIONS:
        raise ValueError(
            f"the sweep has {count:,} combinations; the limit is {MOST_COMBINATIONS:,}"
        )
    for values in itertools.product(*axes.values()):
        swept = dict(zip(axes, values, strict=True))
        token = COPY.set(notebook.root)
        try:
            rules.together(defaults | fixed | swept)
        except ValueError as error:
            raise ValueError(f"{notebook.name}: {error}") from None
        finally:
            COPY.reset(token)
        yield fixed | swept, _label(swept) or "default"


def jobs(
    notebooks: list[Notebook],
    given: Mapping[str, object] | None = None,
    sweep: Mapping[str, object] | None = None,
    beside: Path = Path(),
) -> list[Job]:
    """A job for each notebook and each combination of the swept parameters that it has.

    Files named in the sweep are looked for `beside` it.
    """
    given = given or {}
    sweep = sweep or {}
    known = sorted({name for each in notebooks for name in each.defaults} - {"output_dir"})
    for name in (*given, *sweep):
        if name == "output_dir":
            raise ValueError("output_dir is set for each notebook; choose the folder with --out")
        checks.choice("parameter", name, known)
        if name in given and name in sweep:
            raise ValueError(f"{name} is given both with -p and in the sweep")

    code = code_stamp()
    versions = results.versions()
    read = cache(files.read_bytes)
    planned = []
    for notebook in notebooks:
        companions = notebook.companions()
        for chosen, label in _combinations(notebook, given, sweep, beside):
            inputs = dict(companions)
            for name in filter(chosen.get, notebook.rules().files):
                path = Path(str(chosen[name]))
                place = f"inputs/{name}/{path.name}"
                inputs[place] = read(path, MOST_BYTES)
                chosen[name] = place
            settled = [notebook.defaults | chosen, inputs, code, versions]
            fingerprint = _digest([notebook.source, *settled])
            computation = _digest([notebook.code(), *settled])
            folder = f"sweep/{notebook.name}/{label}" if sweep else notebook.name
            planned.append(Job(notebook, chosen, inputs, code, fingerprint, computation, folder))
    return planned
