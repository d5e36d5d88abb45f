"""The rules that turn evidence into verdicts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from scipy.stats import norm

from . import statistics
from .evidence import Evidence
from .statistics import ALPHA

VERDICTS = ("reproduced", "reading-dependent", "not reproduced", "refuted", "untestable")
REPRODUCED, READING_DEPENDENT, NOT_REPRODUCED, REFUTED, UNTESTABLE = VERDICTS


@dataclass(frozen=True)
class Search:
    """How many of the `surveyed` readings `support` a claim, and what departures make of it.

    `support_beside` counts those of them under which the baseline's rows fit too.
    """

    support: int = 0
    support_beside: int = 0
    surveyed: int = 0
    departures: Mapping[str, Evidence] = field(default_factory=dict)


@dataclass(frozen=True)
class Claim:
    id: str
    source: str
    statement: str
    primary: Evidence
    readings: Mapping[str, Evidence] = field(default_factory=dict)
    borderline: bool = False
    evidence_for: str = ""
    at: str = ""
    search: Search = Search()


def judge(claims: list[Claim]) -> list[dict[str, Any]]:
    """Verdicts for one notebook. Its tests, under all readings, are one family for Holm."""
    p_values = [
        e.p
        for claim in claims
        for e in (claim.primary, *claim.readings.values())
        if e.p is not None
    ]
    adjusted = iter(statistics.holm(p_values).tolist())

    def decide(evidence: Evidence) -> Evidence:
        if evidence.p is None:
            return evidence
        p = next(adjusted)
        factor = p / evidence.p if 0 < p < 1 and evidence.p > 0 else len(p_values)
        margin = norm.isf(evidence.p) - norm.isf(ALPHA / factor)  # in standard errors
        return replace(evidence, p=p, holds=p < ALPHA, borderline=bool(abs(margin) < 1.3))

    return [
        _record(c, decide(c.primary), {name: decide(e) for name, e in c.readings.items()})
        for c in claims
    ]


def _alone(evidence: Evidence) -> Evidence:
    """A departure decides no verdict, so its test stays out of the family."""
    return evidence if evidence.p is None else replace(evidence, holds=evidence.p < ALPHA)


def _record(claim: Claim, primary: Evidence, readings: dict[str, Evidence]) -> dict[str, Any]:
    rescuers = [e for e in readings.values() if e.holds]
    if primary.kind == "untestable":
        verdict = UNTESTABLE
    elif primary.holds:
        verdict = REPRODUCED
    elif rescuers:
        verdict = READING_DEPENDENT
    else:
        verdict = REFUTED if primary.kind == "proof" else NOT_REPRODUCED
    borderline = claim.borderline or primary.borderline
    if not primary.holds and all(e.borderline for e in rescuers):
        borderline |= any(e.borderline for e in readings.values())

    def details(e: Evidence) -> dict[str, Any]:
        return {
            "ours": e.ours,
            "shown": e.shown,
            "holds": e.holds,
            "direction": "" if e.holds else e.otherwise,
            "interval": e.interval,
            "p": e.p,
            "effect": e.effect,
        }

    return {
        "id": claim.id,
        "source": claim.source,
        "statement": claim.statement,
        "paper": primary.paper,
        "printed": primary.printed,
        "verdict": verdict,
        "borderline": borderline,
        "kind": primary.kind,
        **details(primary),
        "readings": {name: details(e) for name, e in readings.items()},
        "departures": {name: details(_alone(e)) for name, e in claim.search.departures.items()},
        "support": claim.search.support,
        "support_beside": claim.search.support_beside,
        "surveyed": claim.search.surveyed,
        "evidence_for": claim.evidence_for,
        "at": claim.at,
    }
