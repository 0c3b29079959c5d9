"""Which case of one run is which case of the other, and how it moved."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from sparring.v1.comparison_pb2 import CaseComparison, CaseOutcome
from sparring_domain.comparison.digest import CaseDigest, Example, Mean, RunDigest
from sparring_domain.stats import PairedCase, reaches

Pair = tuple[CaseDigest, CaseDigest]


class Pairing(NamedTuple):
    pairs: list[Pair]
    removed: list[CaseDigest]
    added: list[CaseDigest]


def pair_cases(baseline: RunDigest, candidate: RunDigest) -> Pairing:
    """By id first, so that a renamed case keeps its partner, and what is left by name."""
    unpaired = dict(enumerate(baseline.cases))
    cases = candidate.cases
    partners: dict[int, CaseDigest] = {}
    for attribute in ("id", "name"):
        places = {key: place for place, old in unpaired.items() if (key := getattr(old, attribute))}
        for index, new in enumerate(cases):
            if index not in partners and (place := places.pop(getattr(new, attribute), None)) is not None:
                partners[index] = unpaired.pop(place)
    return Pairing(
        pairs=[(partners[index], cases[index]) for index in sorted(partners)],
        removed=list(unpaired.values()),
        added=[new for index, new in enumerate(cases) if index not in partners],
    )


def paired_case(old: CaseDigest, new: CaseDigest) -> PairedCase | None:
    """None when either run has nothing to say about the agent on this case."""
    return PairedCase(old.passes, old.tries, new.passes, new.tries) if old.tries and new.tries else None


def paired_means(pairs: Iterable[Pair], mean_of: Callable[[CaseDigest], Mean]) -> list[tuple[float, float]]:
    """Of the cases that have that figure in both runs."""
    means = ((mean_of(old), mean_of(new)) for old, new in pairs)
    return [(old.value, new.value) for old, new in means if old.count and new.count]


def compare_case(old: CaseDigest, new: CaseDigest, score_delta: float) -> CaseComparison:
    status = _status(old, new, score_delta)
    improved = status == "improvement"
    return CaseComparison(
        case_name=new.name,
        case_id=new.id or old.id,
        status=status,
        baseline=_outcome(old, old.worst if improved else old.best),
        candidate=_outcome(new, new.best if improved else new.worst),
    )


def _status(old: CaseDigest, new: CaseDigest, score_delta: float) -> str:
    if not (old.passes + old.failures and new.passes + new.failures):
        return "error"
    moved = PairedCase(old.passes, old.tries, new.passes, new.tries).difference
    if not moved and old.score.count and new.score.count:
        rise = new.score.value - old.score.value
        moved = 0 if reaches(score_delta, abs(rise)) else rise
    if not moved:
        return "unchanged"
    return "improvement" if moved > 0 else "regression"


def _outcome(case: CaseDigest, example: Example | None) -> CaseOutcome:
    conversation_id, repetition = example or ("", 0)
    return CaseOutcome(
        case_name=case.name,
        passes=case.passes,
        tries=case.tries,
        errors=case.agent_errors + case.left_out_errors,
        score=case.score.value if case.score.count else None,
        conversation_id=conversation_id,
        repetition=repetition,
    )
