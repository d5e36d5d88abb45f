"""From a request to a list of checked jobs. Nothing runs here."""

import hashlib
import json
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path

from ..._common import checks, files
from ...report import results
from ...report.book import CHECKED_BOOK
from ...structures.frame_files.file_formats import MOST_BYTES
from .catalogue import Notebook, code_stamp
from .parameters_cell import Expression

MOST_COMBINATIONS = 1000
LONG_VALUE, LONGEST_LABEL = 30, 60  # characters
OUR_FOLDERS = ("failed", "html", "superseded", "sweep")


@dataclass(frozen=True)
class Job:
    """All that a worker needs, even one that shares no files with us."""

    notebook: Notebook
    parameters: dict[str, object]
    inputs: dict[str, bytes]  # the files to put in its working folder
    code: str  # the library's `code_stamp`
    fingerprint: str  # of everything that could change the results
    computation: str  # a fingerprint that ignores the notebook's prose
    folder: str  # under the output folder
    swept: dict[str, str]  # the values that a sweep gave it, as they are shown


def assignments(values: Mapping[str, str], between: str = ", ") -> str:
    """Some parameters and their values, as in `seed=1, boundary=stop`."""
    return between.join(f"{name}={value}" for name, value in values.items())


def _digest(value: object) -> str:
    text = json.dumps(value, sort_keys=True, default=lambda data: hashlib.sha256(data).hexdigest())
    return hashlib.sha256(text.encode()).hexdigest()


def _short_names(values: list[object], are_files: bool) -> list[str]:
    """A swept parameter's values as text, no longer than is needed to tell them apart."""
    texts = list(map(str, values))
    if are_files or max(map(len, texts)) > LONG_VALUE:  # of a path, keep only as much as differs
        paths = [Path(text).parts for text in texts]
        for depth in range(1, max(map(len, paths)) + 1):
            ends = ["/".join(parts[-depth:]) for parts in paths]
            if len(set(ends)) == len(ends):
                return ends
    return texts if len(set(texts)) == len(texts) else list(map(repr, values))


def _folder_names(sweep: list[dict[str, str]]) -> list[str]:
    """Folder names that are safe everywhere, and differ even where case is ignored."""
    constant = {name for name in sweep[0] if len({swept[name] for swept in sweep}) == 1}
    labels = []
    for swept in sweep:
        full = assignments(swept, ",")
        if len(full) > LONGEST_LABEL:  # its end will be cut, so what varies goes first
            names = sorted(swept, key=lambda name: name in constant)
            full = assignments({name: swept[name] for name in names}, ",")
        full = re.sub(r"""[\[\]{}'"]|(?<=,) """, "", full)
        labels.append(re.sub(r"[^\w=,.+-]+", "_", full)[:LONGEST_LABEL].rstrip(".") or "default")
    uses = Counter(map(str.casefold, labels))
    return [
        label if uses[label.casefold()] == 1 else f"{label}-{_digest(swept)[:8]}"
        for label, swept in zip(labels, sweep, strict=True)
    ]


def _swept_values(notebook: Notebook, name: str, values: object, beside: Path) -> list[object]:
    """The distinct, checked values of one swept parameter."""
    default = notebook.defaults[name]
    flat = not isinstance(values, list) or not any(isinstance(each, list) for each in values)
    if not isinstance(values, list) or (isinstance(default, list | tuple) and flat):
        values = [values]
    if not values or "" in values:
        raise ValueError(f"the sweep has an empty value for {name}")
    checked = [notebook.checked(name, value) for value in values]
    if name in notebook.rules.files:
        checked = [str(beside / Path(value.replace("\\", "/")).expanduser()) for value in checked]
    return list({repr(value): value for value in checked}.values())


def _combinations(
    notebook: Notebook, given: Mapping[str, object], sweep: Mapping[str, object], beside: Path
) -> Iterator[tuple[dict[str, object], dict[str, str]]]:
    """Each checked set of one notebook's parameters, and the swept ones as they are shown."""
    defaults = notebook.defaults
    fixed = {k: notebook.checked(k, v) for k, v in given.items() if k in defaults}
    axes = {k: _swept_values(notebook, k, v, beside) for k, v in sweep.items() if k in defaults}
    if (count := math.prod(map(len, axes.values()))) > MOST_COMBINATIONS:
        raise ValueError(
            f"the sweep has {count:,} combinations; the limit is {MOST_COMBINATIONS:,}"
        )
    shown = [_short_names(values, name in notebook.rules.files) for name, values in axes.items()]
    for values, words in zip(product(*axes.values()), product(*shown), strict=True):
        chosen = fixed | dict(zip(axes, values, strict=True))
        _check_together(notebook, defaults | chosen)
        yield chosen, dict(zip(axes, words, strict=True))


def _check_together(notebook: Notebook, values: Mapping[str, object]) -> None:
    """Apply the rule that involves several parameters, with the sample files of this book."""
    if any(isinstance(value, Expression) for value in values.values()):
        return  # the notebook's Page will make this check
    rules = notebook.rules
    token = CHECKED_BOOK.set(Path(notebook.root))
    try:
        rules.together(
            {k: rules.each[k](k, v) if k in rules.each else v for k, v in values.items()}
        )
    finally:
        CHECKED_BOOK.reset(token)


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
        if not known:
            raise ValueError(f"cannot set {name}: these notebooks have no parameters")
        checks.choice("parameter", name, known)
        if name in given and name in sweep:
            raise ValueError(f"{name} is given both with -p and in the sweep")

    code = code_stamp()
    versions = results.versions()
    read = cache(files.read_bytes)
    planned = []
    for notebook in notebooks:
        inside = (each.name.startswith(f"{notebook.name}/") for each in notebooks)
        if notebook.chapter in OUR_FOLDERS or any(inside):
            raise ValueError(f"rename {notebook.name}: other results go in the folder of that name")
        companions = notebook.companions()
        try:
            combinations = list(_combinations(notebook, given, sweep, beside))
        except ValueError as error:
            raise ValueError(f"{notebook.name}: {error}") from None
        labels = _folder_names([swept for _, swept in combinations])
        for (chosen, swept), label in zip(combinations, labels, strict=True):
            inputs = dict(companions)
            for name in filter(chosen.get, notebook.rules.files):
                path = Path(str(chosen[name]))
                place = f"inputs/{name}/{path.name}"
                inputs[place] = read(path, MOST_BYTES)
                chosen[name] = place
            changed = {k: v for k, v in chosen.items() if repr(v) != repr(notebook.defaults[k])}
            settled = [changed, inputs, code, versions]
            fingerprint = _digest([notebook.source, *settled])
            computation = _digest([notebook.code(), *settled])
            folder = f"sweep/{notebook.name}/{label}" if sweep else notebook.name
            job = Job(notebook, chosen, inputs, code, fingerprint, computation, folder, swept)
            planned.append(job)
    return planned
