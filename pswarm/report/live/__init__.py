"""Figures that the reader can operate. Each is one piece of HTML, with no network or server."""

import json
from collections.abc import Mapping
from pathlib import Path

from .. import results


def figure(name: str, data: object, formulas: Mapping[str, str] | None = None) -> str:
    """HTML that runs `name`.js with its element `root`, `data`, and JavaScript `formulas`."""
    style, shared, own = (
        Path(__file__).with_name(file).read_text("utf-8")
        for file in ("live.css", "shared.js", f"{name}.js")
    )
    constants = json.dumps(results.jsonable(data), separators=(",", ":")).replace("<", r"\u003c")
    functions = ",".join(f"{json.dumps(key)}: {code}" for key, code in (formulas or {}).items())
    return (
        f'<div class="pswarm-live tex2jax_ignore mathjax_ignore" data-figure="{name}" '
        f'data-lm-suppress-shortcuts="true"><style>{style}</style>'
        "<p>This figure needs scripts. In Jupyter, run its cell.</p>"
        f"<script>((root, data, formulas) => {{\n{shared}\n{own}\n}})"
        f"(document.currentScript.parentElement, {constants}, {{{functions}}});</script></div>"
    )
