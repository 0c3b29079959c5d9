"""Whether two runs hold enough evidence for a gate to be decided. Each function gives a reason, or ""."""

from collections.abc import Callable, Sequence

from sparring.v1.comparison_pb2 import Comparison
from sparring_domain.comparison.digest import CaseDigest, RunDigest
from sparring_domain.comparison.pairing import Pair, paired_case
from sparring_domain.stats import PairedCase, reaches
from sparring_domain.wording import counted

_MOST_LEFT_OUT = 0.05


def why_undecidable(comparison: Comparison) -> str:
    """What stands against passing and failing alike."""
    for side, run in (("baseline", comparison.baseline), ("candidate", comparison.candidate)):
        if not reaches(_MOST_LEFT_OUT * run.conversations, run.left_out_errors):
            return (
                f"the judge or simulated user failed in {run.left_out_errors:,} of the {side}'s "
                f"{counted(run.conversations, 'conversation')}, which is over {_MOST_LEFT_OUT:.0%}"
            )
    return "" if comparison.pass_rate.cases else "no case has a result in both runs"


def mostly_crashes(pairs: Sequence[Pair]) -> str:
    """Nothing can be worse than a baseline that crashed, and a candidate that crashed has shown nothing."""
    for side, cases in zip(("baseline", "candidate"), zip(*pairs, strict=True), strict=True):
        errors, tries = sum(it.agent_errors for it in cases), sum(it.tries for it in cases)
        if 2 * errors > tries:
            return (
                f"the agent ended in an error in {errors:,} of the {side}'s {counted(tries, 'conversation')}"
            )
    return ""


def lacks_verdicts(comparison: Comparison, candidate: RunDigest) -> str:
    without = comparison.candidate.ungraded - candidate.unfinished
    total = comparison.candidate.conversations + without
    if reaches(_MOST_LEFT_OUT * total, without):
        return ""
    return f"{without:,} of the candidate's {counted(total, 'conversation')} have no verdict"


def unpaired_could_hide_a_drop(
    baseline: RunDigest,
    candidate: RunDigest,
    pairs: Sequence[Pair],
    would_fail: Callable[[list[PairedCase]], bool],
) -> str:
    """New cases and a run of some cases only are usual. Cases that went as others came may be renamed."""
    paired = {id(case) for pair in pairs for case in pair}
    gone = [it for it in baseline.cases if id(it) not in paired]
    new = [it for it in candidate.cases if id(it) not in paired and it.tries]
    failing = sorted((it for it in new if it.passes < it.tries), key=_share)
    mostly_new = len(new) > len(pairs) and bool(failing or len(gone) > len(pairs))
    # At worst, the best of those that went are the worst of those that came.
    renamed = [
        PairedCase(old.passes if old.tries else 1, old.tries or 1, now.passes, now.tries)
        for old, now in zip(sorted(gone, key=_share, reverse=True), failing, strict=False)
    ]
    known = [case for pair in pairs if (case := paired_case(*pair))]
    if not (mostly_new or (renamed and would_fail(known + renamed))):
        return ""
    return (
        f"the baseline has no result for {len(new):,} of the candidate's "
        f"{counted(len(new) + len(pairs), 'case')}, of which {len(failing):,} did not pass; "
        "give renamed cases an id, or make a new baseline"
    )


def _share(case: CaseDigest) -> float:
    return case.passes / case.tries if case.tries else 1
