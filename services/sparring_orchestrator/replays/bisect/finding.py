"""What a search has shown, at whatever point it stops. Pure."""

from sparring.v1.bisect_pb2 import BisectConfirmation, BisectFinding
from sparring_domain.stats import wilson_interval
from sparring_domain.wording import counted
from sparring_orchestrator.replays.bisect.evidence import gain_interval, p_value_of_gain, total
from sparring_orchestrator.replays.bisect.search import BASELINE, CONFIRMING, NARROWING, Search

FOUND, NOISE, ELSEWHERE, NO_DROP, UNDECIDED = "found", "noise", "elsewhere", "no_drop", "undecided"
# Failure rates in replays. A case that regressed by chance may well fail half of the time.
_GONE, _TOO_OFTEN_FOR_CHANCE = 0.1, 0.6
_OUTSIDE = "but perhaps in the agent's code, its data or its provider"


def finding_of(search: Search, *, is_drop_significant: bool) -> BisectFinding:
    finding = BisectFinding(is_final=search.is_over and not is_stopped_by_errors(search))
    if search.is_confirmed:
        finding.conclusion, finding.summary = FOUND, _blame(search)
        for cause in search.causes:
            finding.groups.add(edits=sorted(cause.edits), case=cause.case)
        finding.confirmation.CopyFrom(_confirmation(search))
    elif finding.is_final:
        finding.conclusion, finding.summary = _without_a_culprit(search, is_drop_significant)
    else:
        why = "Too many replays ended in errors" if search.is_over else "The search stopped too early"
        finding.conclusion, finding.summary = UNDECIDED, f"{why} to name an edit."
        finding.suspects.extend(_suspects(search))
    return finding


def progress_of(search: Search) -> BisectFinding:
    suspects = _suspects(search)
    if search.phase == NARROWING and search.needed:
        summary = (
            f"Narrowed down to {counted(len(search.needed), 'edit')}; looking for any that take part too."
        )
    elif search.phase == NARROWING:
        summary = f"Narrowing down: {len(suspects)} of {counted(len(search.candidate), 'edit')} left."
    elif search.phase == CONFIRMING:
        summary = f"Confirming {counted(len(suspects), 'edit')} on fresh replays."
    else:
        summary = "Looking for a further cause." if search.causes else "Reproducing the drop."
    return BisectFinding(summary=summary, suspects=suspects)


def is_stopped_by_errors(search: Search) -> bool:
    """Then having found nothing says nothing."""
    if not search.is_over or search.is_confirmed:
        return False
    sides = map(search.seen_under, (BASELINE, search.undone, search.candidate))
    return search.is_blocked or any(it.errors > it.verdicts for it in sides)


def _suspects(search: Search) -> list[int]:
    return sorted(search.suspects | (search.candidate - search.undone))


def _blame(search: Search) -> str:
    sizes, among = [len(it.edits) for it in search.causes], counted(len(search.candidate), "edit")
    if sizes == [1]:
        said = f"1 of {among} causes the drop."
    elif len(sizes) == 1:
        said = f"{sizes[0]} of {among} cause the drop, and only together."
    else:
        how = "each by itself" if set(sizes) == {1} else f"in {len(sizes)} groups that each do harm"
        said = f"{sum(sizes)} of {among} cause the drop, {how}."
    return said if search.is_over else f"{said} The search stopped before it had ruled out others."


def _without_a_culprit(search: Search, is_drop_significant: bool) -> tuple[str, str]:
    if not search.cases:
        return NO_DROP, "No case failed more often in the candidate, so there is no drop to explain."
    seen = total(map(search.seen_under, {BASELINE, search.candidate}))
    rate = seen.failures / seen.verdicts
    same = (
        "No edit made a difference beyond chance" if search.candidate else "The runs' settings are the same"
    )
    evidence = (
        f"{same}, and the regressed cases failed {seen.failures} of {counted(seen.verdicts, 'replay')}."
    )
    if is_drop_significant and rate < _GONE:
        return NOISE, f"The drop did not come back: it was noise, or a fault that has passed. {evidence}"
    if is_drop_significant or wilson_interval(rate, seen.verdicts)[0] > _TOO_OFTEN_FOR_CHANCE:
        return ELSEWHERE, f"The drop lies in nothing that can be varied here, {_OUTSIDE}. {evidence}"
    return NOISE, f"The drop looks like noise. {evidence}"


def _confirmation(search: Search) -> BisectConfirmation:
    pairs = search.confirmation
    candidate, undone = total(it for it, _ in pairs), total(it for _, it in pairs)
    gain, low, high = gain_interval(candidate, undone)
    return BisectConfirmation(
        candidate=BisectConfirmation.Side(passes=candidate.passes, replays=candidate.verdicts),
        undone=BisectConfirmation.Side(passes=undone.passes, replays=undone.verdicts),
        gain=gain,
        low=low,
        high=high,
        p_value=p_value_of_gain(pairs),
        case_count=len(pairs),
    )
