"""Numbers and tables as readers see them, under the name by which notebooks import them."""

from .._common.text import *  # noqa: F403
