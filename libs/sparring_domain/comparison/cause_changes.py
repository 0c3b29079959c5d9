"""Which causes are new in the candidate, grew or went away."""

from collections import Counter
from collections.abc import Iterator, Sequence

from sparring.v1.cause_pb2 import CauseChange
from sparring_domain.comparison.digest import CaseDigest, RunDigest
from sparring_domain.comparison.pairing import Pair


def cause_changes(baseline: RunDigest, candidate: RunDigest, pairs: Sequence[Pair]) -> Iterator[CauseChange]:
    """An erased run has lost most of its causes, which would then all seem new."""
    if baseline.causes is None or candidate.causes is None or baseline.is_erased or candidate.is_erased:
        return
    old_counts, old_total = _counts([old for old, _ in pairs])
    new_counts, new_total = _counts([new for _, new in pairs])
    # Each run makes its own groups, so their members are compared.
    old, new = (
        {cause.id: cause for cause in causes if not cause.member_ids}
        for causes in (baseline.causes, candidate.causes)
    )
    for cause_id in new | old:
        before, after = old_counts[cause_id], new_counts[cause_id]
        if before and after:
            growth = after * old_total - before * new_total
            status = "grew" if growth > 0 else "shrank" if growth < 0 else "unchanged"
        elif before or after:
            status = "gone" if before else "new"
        else:
            continue
        cause = (new if after else old).get(cause_id)
        change = CauseChange(cause=cause, status=status, baseline_count=before, candidate_count=after)
        del change.cause.examples[1:]
        for example in change.cause.examples:
            example.ClearField("divergence")
        yield change


def _counts(cases: Sequence[CaseDigest]) -> tuple[Counter[str], int]:
    """The failures and errors by cause, and all the conversations."""
    counts: Counter[str] = Counter()
    for case in cases:
        counts.update(case.cause_counts)
    return counts, sum(case.tries + case.left_out_errors for case in cases)
