"""The rules that turn evidence into verdicts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from scipy.stats import norm

from .._ranks import ALPHA, holm
from .evidence import Evidence

Record = dict[str, Any]  # a judged claim, as book/guide/results.md describes it

REPRODUCED = "reproduced"
READING_DEPENDENT = "reading-dependent"
NOT_REPRODUCED = "not reproduced"
REFUTED = "refuted"
UNTESTABLE = "untestable"
INCONCLUSIVE = "inconclusive"
# This is also the order of the columns of sweep.csv, so a new verdict goes last.
VERDICTS = (REPRODUCED, READING_DEPENDENT, NOT_REPRODUCED, REFUTED, UNTESTABLE, INCONCLUSIVE)
NEAR = 1.3  # a test is borderline within this many standard errors of its threshold


@dataclass(frozen=True)
class Search:
    """What a survey of readings adds to a claim's record. None of it decides a verdict.

    Of the `surveyed` random readings, `support` came near the claim in a few runs, and
    `support_beside` of those also fitted the baseline rows. `departures` has the evidence under
    changes to the paper's method. `nearest` names the best-fit settings among the claim's
    readings, and is empty if those are the literal ones.
    """

    support: int = 0
    support_beside: int = 0
    surveyed: int = 0
    departures: Mapping[str, Evidence] = field(default_factory=dict)
    nearest: str | None = None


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
    summary: str = ""  # what we find, in its author's words


def judge(claims: list[Claim]) -> list[Record]:
    """Judge one notebook's claims, with Holm's correction over all of their tests."""
    p_values = [
        e.p
        for claim in claims
        for e in (claim.primary, *claim.readings.values())
        if e.p is not None
    ]
    adjusted = iter(holm(p_values).tolist())

    def decide(evidence: Evidence) -> Evidence:
        if evidence.p is None:
            return evidence
        p = next(adjusted)
        factor = p / evidence.p if 0 < p < 1 and evidence.p > 0 else len(p_values)
        margin = norm.isf(evidence.p) - norm.isf(ALPHA / factor)  # in standard errors
        return replace(evidence, p=p, holds=p < ALPHA, borderline=bool(abs(margin) < NEAR))

    return [
        _record(c, decide(c.primary), {name: decide(e) for name, e in c.readings.items()})
        for c in claims
    ]


def _verdict(primary: Evidence, others: list[Evidence]) -> str:
    if primary.kind == "untestable" or all(each.set_aside for each in (primary, *others)):
        return UNTESTABLE
    if primary.counts:
        return REPRODUCED
    if any(each.counts for each in others):
        return INCONCLUSIVE if primary.reason else READING_DEPENDENT
    if any(each.reason for each in (primary, *others)):
        return INCONCLUSIVE
    return REFUTED if primary.kind == "proof" else NOT_REPRODUCED


def _might_count(found: Evidence) -> bool:
    """Whether evidence that does not support its claim might do so with another seed."""
    if found.unsupported:
        passing = [each for each in found.placebos.values() if each.counts]
        return bool(passing) and all(each.borderline for each in passing)
    return found.borderline and not (found.spoiled or found.set_aside)


def _borderline(verdict: str, primary: Evidence, others: list[Evidence]) -> bool:
    """Whether evidence on which the verdict rests lies near its threshold."""
    if verdict == REPRODUCED:
        return primary.borderline
    if verdict == READING_DEPENDENT:
        return _might_count(primary) or all(each.borderline for each in others if each.counts)
    return any(map(_might_count, (primary, *others)))


def _reason(claim: Claim, primary: Evidence, readings: Mapping[str, Evidence]) -> str:
    """Why a claim is inconclusive, with the reading named where they do not all agree."""
    reasons = {"the literal settings": primary.reason}
    for name, each in readings.items():
        reasons["the best-fit settings" if name == claim.search.nearest else name] = each.reason
    if len(set(reasons.values())) == 1:
        return primary.reason
    return "; ".join(f"under {name}, {reason}" for name, reason in reasons.items() if reason)


def _cases(found: Evidence, within: str = "") -> Iterator[tuple[str, Evidence]]:
    """The single numbers and tests of which some evidence is made."""
    for name, part in found.parts.items():
        full_name = f"{within}, {name}" if within else name
        if part.parts:
            yield from _cases(part, full_name)
        else:
            yield full_name, part


def _details(found: Evidence) -> Record:
    return {
        "ours": found.ours,
        "shown": found.shown,
        "holds": None if found.kind == "untestable" else found.passes,
        "direction": found.direction,
        "interval": found.interval,
        "p": found.p,
        "effect": found.effect,
        "placebos": {
            name: {"shown": each.shown, "holds": each.counts}
            for name, each in found.placebos.items()
        },
        "parts": {
            name: {"printed": each.printed, "shown": each.shown, "holds": each.passes}
            for name, each in _cases(found)
        },
    }


def _record(claim: Claim, primary: Evidence, readings: dict[str, Evidence]) -> Record:
    others = list(readings.values())
    verdict = _verdict(primary, others)
    return {
        "id": claim.id,
        "source": claim.source,
        "statement": claim.statement,
        "paper": primary.paper,
        "printed": primary.printed,
        "verdict": verdict,
        "summary": claim.summary,
        "reason": _reason(claim, primary, readings) if verdict == INCONCLUSIVE else "",
        "borderline": claim.borderline or _borderline(verdict, primary, others),
        "kind": primary.kind,
        **_details(primary),
        "readings": {name: _details(each) for name, each in readings.items()},
        "nearest": claim.search.nearest,
        "departures": {name: _details(each) for name, each in claim.search.departures.items()},
        "support": claim.search.support,
        "support_beside": claim.search.support_beside,
        "surveyed": claim.search.surveyed,
        "evidence_for": claim.evidence_for,
        "at": claim.at,
    }
