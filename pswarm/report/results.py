"""The stored form of a notebook's results: `results.json`, and CSV files beside it."""

import csv
import io
import json
import math
import platform
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from .._common import files

FORMAT = 1
UNFINISHED = ".unfinished"  # a batch finds this file if claims were made but not written
PACKAGES = ("numpy", "scipy", "numba", "sympy", "ioh", "cma", "pymoo")


def versions() -> dict[str, str]:
    own = {"python": platform.python_version(), "pswarm": __version__}
    return own | {name: version(name) for name in PACKAGES}


def jsonable(value: object) -> object:
    """`value` in JSON's own types. JSON has no NaN or infinity, so they become null."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write(folder: Path, content: Mapping[str, object]) -> None:
    record = jsonable({"format": FORMAT, "versions": versions(), **content})
    text = json.dumps(record, indent=1, ensure_ascii=False, allow_nan=False)
    files.write_whole(folder / "results.json", text + "\n")


def read(path: str | Path) -> dict[str, Any]:
    """Read a `results.json` file. Raise ValueError if it is not one, or has another format."""
    try:
        record = json.loads(files.read_text(path, 10**8))
        found, _ = record["format"], record["claims"]
    except (json.JSONDecodeError, KeyError, TypeError) as error:
        raise ValueError(f"{path}: not a results file ({error!r})") from None
    if found != FORMAT:
        raise ValueError(f"{path} has format {found!r}; this release reads format {FORMAT}")
    return record


def repeated_ids(records: Iterable[Mapping[str, Any]]) -> str:
    """A message that names the claim ids which two notebooks share, or nothing."""
    owners = defaultdict(set)
    for record in records:
        for claim in record["claims"]:
            owners[claim["id"]].add(record["notebook"])
    return "; ".join(
        f"the claim id {id} is used by {' and '.join(sorted(names))}"
        for id, names in owners.items()
        if len(names) > 1
    )


def _escape_formula(value: object) -> object:
    """Keep a spreadsheet from running text as a formula."""
    return (
        "'" + value if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value) else value
    )


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_escape_formula, header))
    writer.writerows(map(_escape_formula, row) for row in rows)
    files.write_whole(path, text.getvalue())
