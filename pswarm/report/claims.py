"""Evidence for a paper's claims. Pass what these functions return to `Page.claim`."""

from .comparisons import as_often, below, each, lower, more_often, pooled, similar, steadier
from .evidence import (
    Evidence,
    best,
    count,
    exact,
    mean,
    observed,
    proof,
    rate,
    together,
    untestable,
)
from .verdicts import (
    NOT_REPRODUCED,
    READING_DEPENDENT,
    REFUTED,
    REPRODUCED,
    UNTESTABLE,
    VERDICTS,
    Claim,
    judge,
)

__all__ = [
    "NOT_REPRODUCED",
    "READING_DEPENDENT",
    "REFUTED",
    "REPRODUCED",
    "UNTESTABLE",
    "VERDICTS",
    "Claim",
    "Evidence",
    "as_often",
    "below",
    "best",
    "count",
    "each",
    "exact",
    "judge",
    "lower",
    "mean",
    "more_often",
    "observed",
    "pooled",
    "proof",
    "rate",
    "similar",
    "steadier",
    "together",
    "untestable",
]
