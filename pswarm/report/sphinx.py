"""The name under which `_config.yml` loads the book's Sphinx extension."""

from sphinx.application import Sphinx


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("pswarm.batch.building.extension")
    return {"parallel_read_safe": True}
