"""The name under which `_config.yml` loads the book's Sphinx extension."""

from typing import Any


def setup(app: Any) -> dict[str, Any]:
    app.setup_extension("pswarm.batch.sphinx")
    return {"parallel_read_safe": True}
