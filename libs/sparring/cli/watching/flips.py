"""Which cases did not pass, and which flipped between two runs. Pure."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from sparring.v1.run_pb2 import Result
from sparring.v1.suite_pb2 import Case
from sparring_domain.statuses import ResultStatus


class Standing(NamedTuple):
    """How one case fared."""

    name: str
    passes: int = 0
    errors: int = 0
    tries: int = 0

    @property
    def status(self) -> str:
        if self.passes == self.tries:
            return ResultStatus.PASSED
        return ResultStatus.ERROR if self.passes + self.errors == self.tries else ResultStatus.FAILED

    def __str__(self) -> str:
        return self.status if self.tries == 1 or self.errors else f"{self.passes} of {self.tries} passed"


# By a case's id or name.
Standings: TypeAlias = Mapping[str, Standing]


def standings_of(results: Iterable[Result]) -> Standings:
    standings: dict[str, Standing] = {}
    for result in results:
        if result.status in (ResultStatus.PASSED, ResultStatus.FAILED, ResultStatus.ERROR):
            key = result.case_id or result.case_name
            name, passes, errors, tries = standings.get(key) or Standing(result.case_name)
            passes += result.status == ResultStatus.PASSED
            standings[key] = Standing(name, passes, errors + (result.status == ResultStatus.ERROR), tries + 1)
    return standings


def failures_first(cases: Sequence[Case], standings: Standings) -> Sequence[Case]:
    """Those that did not pass, then new ones, then the rest, each in their own order."""

    def rank(case: Case) -> int:
        standing = standings.get(case.id or case.name)
        return 1 if standing is None else 2 * (standing.status == ResultStatus.PASSED)

    return sorted(cases, key=rank) if standings else cases


def flips(before: Standings, after: Standings) -> Iterator[tuple[str, Standing, Standing]]:
    """("fixed", "broke" or "changed", how it stood, how it stands) for each case of both that moved."""
    for key, new in after.items():
        if old := before.get(key):
            gain = new.passes * old.tries - old.passes * new.tries
            if gain or old.status != new.status:
                yield "fixed" if gain > 0 else "broke" if gain < 0 else "changed", old, new
