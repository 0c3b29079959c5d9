"""Counts the failures that get a cause in graded recordings, and the causes that shuffled grades get.

python -m benchmarks.causes FILE...
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

from sparring.v1.conversation_pb2 import Failure, Verdict
from sparring_domain.causes.contrast import Attribution, attribute
from sparring_domain.causes.symptoms import Conversation, Symptom
from sparring_domain.causes.tally import Tally
from sparring_domain.causes.verdicts import symptoms_of
from sparring_domain.statuses import ResultStatus
from sparring_domain.suite import load_recordings

SHUFFLES = 1000


class Graded(NamedTuple):
    case: int
    passed: bool
    symptoms: Sequence[Symptom]


def read(path: Path) -> list[Graded]:
    """In the order of their cases, without those that crashed."""
    recorded, graded = load_recordings(path), []
    for it in recorded.recordings:
        if it.HasField("score"):
            status = ResultStatus.PASSED if it.score == 1 else ResultStatus.FAILED
            said = Conversation(recorded.cases[it.case_index], it.turns, status, Verdict(), Failure())
            graded.append(Graded(it.case_index, it.score == 1, symptoms_of(said, recorded.config)))
    return graded


def causes_in(run: Sequence[Graded]) -> Attribution:
    tally = Tally(len(run))
    for slot, it in enumerate(run):
        tally.put(slot, *it)
    return attribute(tally)


def with_a_cause(run: Sequence[Graded]) -> tuple[int, int]:
    """How many failures show a specific cause, and how many passes."""
    found = causes_in(run)
    marked = [
        it.passed
        for slot, it in enumerate(run)
        if any(cause.kind != "unexplained" for cause in found.causes_of(slot))
    ]
    return marked.count(False), marked.count(True)


def false_alarms(run: Sequence[Graded], shuffles: int, *, by_case: bool) -> float:
    """The share of shuffles with an established cause. `by_case` keeps each case's grades together."""
    random, alarms = Random(1), 0
    groups: dict[int, list[bool]] = {}
    for slot, it in enumerate(run):
        groups.setdefault(it.case if by_case else slot, []).append(it.passed)
    for _ in range(shuffles):
        grades = (it for group in random.sample(list(groups.values()), len(groups)) for it in group)
        shuffled = [it._replace(passed=passed) for it, passed in zip(run, grades, strict=True)]
        alarms += any(cause.is_established for cause in causes_in(shuffled).causes)
    return alarms / shuffles


def main(paths: Sequence[Path]) -> None:
    print("| Recordings | Failures with a cause | Passes that show one | Established | Shuffled | By case |")
    print("|---|---|---|---|---|---|")
    for path in paths:
        run = read(path)
        (failed, passed), passes, causes = (
            with_a_cause(run),
            sum(it.passed for it in run),
            causes_in(run).causes,
        )
        cells = [
            path.stem,
            f"{failed} of {len(run) - passes}",
            f"{passed} of {passes}",
            f"{sum(it.is_established for it in causes)} of {len(causes)}",
            *(f"{false_alarms(run, SHUFFLES, by_case=it):.1%}" for it in (False, True)),
        ]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main([Path(it) for it in sys.argv[1:]])
