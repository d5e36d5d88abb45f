"""Evidence for a paper's claims. Pass what these functions return to `Page.claim`."""

# ruff: noqa: F401
from .comparisons import as_often, below, each, lower, more_often, mostly, pooled, similar, steadier
from .evidence import (
    Evidence,
    best,
    controlled,
    cost,
    count,
    counter_example,
    exact,
    mean,
    observed,
    proof,
    rate,
    together,
    untestable,
)
from .statistics import runs_to_decide
from .verdicts import (
    INCONCLUSIVE,
    NOT_REPRODUCED,
    READING_DEPENDENT,
    REFUTED,
    REPRODUCED,
    UNTESTABLE,
    VERDICTS,
    Claim,
    judge,
)
