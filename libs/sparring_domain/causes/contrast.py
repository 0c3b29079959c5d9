"""Decides which patterns are causes, by setting the failures against the passes, and ranks them."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from sparring.v1.cause_pb2 import Cause
from sparring_domain.causes.significance import Votes, established
from sparring_domain.causes.symptoms import UNEXPLAINED, CauseKind, Pattern, Weight
from sparring_domain.causes.tally import Tally

# The rest are counted under their general titles.
_MOST_CAUSES = 200
# A pattern that passes show too must be this many times commoner among failures.
_COMMONER = 4
_FAR_COMMONER = 10
# These say that it went wrong, and leave open what the agent did.
_JUDGED = (CauseKind.OUTCOME, CauseKind.METRIC, CauseKind.REASON, CauseKind.REVIEW)
_UNMET = (CauseKind.MISSING_CALL, CauseKind.WRONG_ARGUMENTS)


@dataclass
class Attribution:
    """A run's causes, best first and without examples, and which of them each conversation shows."""

    causes: list[Cause] = field(default_factory=list)
    # Sets of places in `causes`, in rising order, and for each slot the place of its set.
    sets: list[Sequence[int]] = field(default_factory=list)
    set_of_slot: Sequence[int] = ()
    # The tools that passes call though nothing expects it, such as look-ups.
    harmless_tools: list[str] = field(default_factory=list)

    def causes_of(self, slot: int) -> list[Cause]:
        return [self.causes[place] for place in self.sets[self.set_of_slot[slot]]] if self.causes else []

    def slots_showing(self, cause_id: str) -> Iterator[int]:
        place = next((place for place, cause in enumerate(self.causes) if cause.id == cause_id), None)
        sets = {number for number, places in enumerate(self.sets) if place in places}
        return (slot for slot, number in enumerate(self.set_of_slot) if number in sets)


@dataclass(slots=True)
class _Counts:
    failed: int = 0
    passed: int = 0
    failed_cases: int = 0
    # Its failures, with each case's conversations weighing 1 together.
    share_of_cases: float = 0
    # Some case fails with it and passes without it.
    splits_a_case: bool = False
    votes: Votes = field(default_factory=Votes)


class _Table:
    """Counts patterns over the run. `shown` has, for each of the tally's profiles, the patterns to count."""

    def __init__(
        self, tally: Tally, cases: Counter[tuple[int, ...]], shown: Sequence[Iterable[Pattern]]
    ) -> None:
        self.counts: defaultdict[Pattern, _Counts] = defaultdict(_Counts)
        self.pass_rates: Counter[float] = Counter()
        self.failed = self.passed = 0
        for profiles, times in cases.items():
            passes = sum(tally.profiles[it].passed for it in profiles)
            self.pass_rates[passes / len(profiles)] += times
            self.passed += passes * times
            self.failed += (len(profiles) - passes) * times
            in_case: defaultdict[Pattern, list[int]] = defaultdict(lambda: [0, 0])
            for profile in profiles:
                for pattern in shown[profile]:
                    in_case[pattern][tally.profiles[profile].passed] += 1
            for pattern, (failed, passed) in in_case.items():
                counts = self.counts[pattern]
                counts.failed += failed * times
                counts.passed += passed * times
                counts.failed_cases += bool(failed) * times
                counts.share_of_cases += failed * times / len(profiles)
                counts.splits_a_case |= bool(failed) and passed < passes
                counts.votes.add_case(failed, passed, times)

    def is_commoner(self, failed: int, passed: int, times: int) -> bool:
        return failed * self.passed >= times * passed * self.failed

    def rank(self, pattern: Pattern) -> tuple[bool, float, int]:
        """The failures that it accounts for, discounted by how common it is among passes. Less is better."""
        it = self.counts[pattern]
        among_failures, among_passes = it.failed / self.failed, it.passed / max(self.passed, 1)
        score = it.share_of_cases * (1 - among_passes / (among_failures + among_passes))
        return pattern == UNEXPLAINED, -round(score, 9), -it.failed


def attribute(tally: Tally) -> Attribution:
    cases = _cases(tally)
    shown = [[tally.patterns[place] for place, _ in sorted(profile.shown)] for profile in tally.profiles]
    table = _Table(tally, cases, shown)
    if not table.failed:
        return Attribution()
    sure = established({pattern: it.votes for pattern, it in table.counts.items()}, table.pass_rates)
    weights = _weights(tally, table)
    chosen = _choose(tally, table, weights, sure)

    listed = {it: it if place < _MOST_CAUSES else it.general() for place, it in enumerate(chosen)}
    kept = [
        dict.fromkeys(listed[it] for it in patterns if it in listed)
        or ({} if profile.passed else [UNEXPLAINED])
        for profile, patterns in zip(tally.profiles, shown, strict=True)
    ]
    final = _Table(tally, cases, kept)
    decisive = {listed[it] for it in chosen if weights[it] is Weight.DECISIVE}
    ranked = sorted(final.counts, key=lambda it: (final.rank(it), it not in decisive, it))
    places = {pattern: place for place, pattern in enumerate(ranked)}
    return Attribution(
        [
            _cause(it, final.counts[it], is_established=it in sure, is_decisive=it in decisive)
            for it in ranked
        ],
        [(), *(sorted(places[it] for it in patterns if it in places) for patterns in kept[1:])],
        array("i", tally.profile_of_slot),
        sorted(
            it.tool
            for it, counts in table.counts.items()
            if it.kind == CauseKind.UNEXPECTED_CALL and counts.passed and it not in listed
        ),
    )


def _cases(tally: Tally) -> Counter[tuple[int, ...]]:
    """Each case as the profiles of its conversations. In a large run, most cases are alike."""
    graded = (it for it in zip(tally.case_of_slot, tally.profile_of_slot, strict=True) if it[1])
    return Counter(tuple(sorted(it[1] for it in own)) for _, own in groupby(graded, lambda it: it[0]))


def _failures(tally: Tally) -> Counter[int]:
    """How many failures and errors have each profile."""
    counts = Counter(tally.profile_of_slot)
    return Counter({it: n for it, n in counts.items() if it and not tally.profiles[it].passed})


def _weights(tally: Tally, table: _Table) -> dict[Pattern, Weight]:
    """Of the patterns that some failure shows."""
    weights: dict[Pattern, Weight] = {}
    for profile in _failures(tally):
        for place, weight in tally.profiles[profile].shown:
            pattern = tally.patterns[place]
            weights[pattern] = max(weight, weights.get(pattern, weight))
    optional = _optional_tools(table)
    for pattern, weight in weights.items():
        if weight is Weight.SUSPICIOUS and pattern.kind in _UNMET and pattern.tool in optional:
            weights[pattern] = Weight.INCIDENTAL
    return weights


def _optional_tools(table: _Table) -> set[str]:
    """Those whose expected calls the passes often leave out or make differently, as with look-ups."""
    failed, passed = Counter[str](), Counter[str]()
    for pattern, counts in table.counts.items():
        if pattern.kind in _UNMET:
            failed[pattern.tool] += counts.failed
            passed[pattern.tool] += counts.passed
    return {tool for tool in passed if not table.is_commoner(failed[tool], passed[tool], _COMMONER)}


def _choose(tally: Tally, table: _Table, weights: dict[Pattern, Weight], sure: set[Pattern]) -> list[Pattern]:
    """Best first. The clearest are taken first, and a doubtful one must explain failures that they do not.

    Hard cases both fail more and need more look-ups, so going with failure is not enough.
    """
    failures = _failures(tally)
    profiles_with: defaultdict[Pattern, set[int]] = defaultdict(set)
    for profile in failures:
        for place, _ in tally.profiles[profile].shown:
            profiles_with[tally.patterns[place]].add(profile)

    def clarity(pattern: Pattern) -> tuple[object, ...]:
        it, weight = table.counts[pattern], weights[pattern]
        return weight is not Weight.DECISIVE, it.passed / it.failed, -weight, table.rank(pattern), pattern

    chosen: list[Pattern] = []
    explained: set[int] = set()
    explained_by_actions: set[int] = set()
    for pattern in sorted(weights, key=clarity):
        it, weight, own = table.counts[pattern], weights[pattern], profiles_with[pattern]
        if weight is Weight.DECISIVE:
            counts = True
        elif not it.passed:
            has_contrast = pattern in sure or it.splits_a_case or (table.passed > 0 and not own <= explained)
            counts = weight is Weight.SUSPICIOUS or has_contrast
        else:
            further = sum(failures[profile] for profile in own - explained_by_actions)
            if weight is Weight.SUSPICIOUS:
                # A case or two whose expected calls change nothing must not hide the fault in all the others.
                is_needed = further >= 2 * it.passed or it.failed >= _FAR_COMMONER * it.passed
                counts = is_needed and table.is_commoner(it.failed, it.passed, _COMMONER)
            else:
                counts = further >= _COMMONER * it.passed and table.is_commoner(further, it.passed, _COMMONER)
            counts |= pattern in sure and table.is_commoner(further, it.passed, _FAR_COMMONER)
        if counts:
            chosen.append(pattern)
            explained |= own
            if pattern.kind not in _JUDGED:
                explained_by_actions |= own
    return sorted(chosen, key=lambda it: (table.rank(it), it))


def _cause(pattern: Pattern, counts: _Counts, *, is_established: bool, is_decisive: bool) -> Cause:
    return Cause(
        id=pattern.id,
        kind=pattern.kind,
        title=pattern.title or pattern.general_title,
        general_title=pattern.general_title,
        tool=pattern.tool,
        failed_count=counts.failed,
        passed_count=counts.passed,
        case_count=counts.failed_cases,
        is_established=is_established,
        is_decisive=is_decisive,
    )
