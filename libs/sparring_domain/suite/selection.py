"""Which cases of a suite to run, and how often."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from sparring.v1.suite_pb2 import Case
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, one_of, quoted, suggestion
from sparring_domain.suite.names import DIFFICULTIES, STATUSES
from sparring_runtime.text import pack


@dataclass(frozen=True)
class Selection:
    """The command line's options, as typed. A case must match one value of each option that is given."""

    names: Sequence[str] = ()
    tags: Sequence[str] = ()
    difficulties: Sequence[str] = ()
    statuses: Sequence[str] = ()
    repetitions: int | None = None
    concurrency: int | None = None
    # Of a benchmark's tests.
    domains: Sequence[str] = ()
    levels: Sequence[int] = ()

    def faults(self) -> Iterator[str]:
        for option, given, known in (
            ("--difficulty", self.difficulties, DIFFICULTIES),
            ("--status", self.statuses, STATUSES),
        ):
            yield from (
                f"{option} is {quoted(one)}; use {one_of(known)}" for one in given if one not in known
            )
        for option, number, limit in (
            ("--repetitions", self.repetitions, limits.CONVERSATIONS),
            ("--concurrency", self.concurrency, limits.CONCURRENCY),
        ):
            if number is not None and not 1 <= number <= limit:
                yield f"{option} is {number}; use a number from 1 to the limit of {limit:,}"

    def choose(self, cases: Sequence[Case], file: str) -> Iterator[tuple[int, Case]]:
        """The chosen cases with their indexes. A case asked for by name is run whatever its status."""
        names, tags = set(map(pack, self.names)), set(map(pack, self.tags))
        if names:
            _refuse_unknown(names, cases, file)
        domains = set(map(pack, self.domains))
        if domains:
            _refuse_unknown_domains(domains, cases, file)
        statuses = STATUSES if names else self.statuses or ("active",)
        if tags or self.levels:
            self._refuse_unmatched(tags, (case for case in cases if case.status in statuses), file)
        for index, case in enumerate(cases):
            if (
                case.status in statuses
                and (not names or case.name in names or (case.id and case.id in names))
                and (not tags or not tags.isdisjoint(case.tags))
                and (not self.difficulties or case.difficulty in self.difficulties)
                and (not domains or case.benchmark.domain in domains)
                and (not self.levels or case.benchmark.level in self.levels)
            ):
                yield index, case

    def _refuse_unmatched(self, tags: set[str], cases: Iterable[Case], file: str) -> None:
        """Beside a value that matches, a misspelt one would leave its cases out unnoticed."""
        known_tags: set[str] = set()
        known_levels = set()
        for case in cases:
            known_tags.update(case.tags)
            known_levels.add(case.benchmark.level)
        unmatched = [f"--tag {quoted(it)}{suggestion(it, known_tags)}" for it in sorted(tags - known_tags)]
        unmatched += [f"--level {it}" for it in sorted(set(self.levels) - known_levels)]
        if unmatched:
            raise BadInput(f"{file}: {self._none_matches(it)}" for it in unmatched[: limits.PROBLEMS_SHOWN])

    def why_none(self) -> str:
        options = (
            ("--case", self.names),
            ("--tag", self.tags),
            ("--difficulty", self.difficulties),
            ("--status", self.statuses),
            ("--domain", self.domains),
            ("--level", self.levels),
        )
        given = " ".join(f"{option} {quoted(value)}" for option, values in options for value in values)
        if not given:
            return "no case is active; ask for the others with --status draft or --status archived"
        return self._none_matches(given)

    def _none_matches(self, given: str) -> str:
        return f"no {'' if self.names or self.statuses else 'active '}case matches {given}"


def _refuse_unknown_domains(domains: set[str], cases: Iterable[Case], file: str) -> None:
    known = sorted({case.benchmark.domain for case in cases} - {""})
    if unknown := sorted(domains.difference(known)):
        remedy = f"use {one_of(known)}" if known else "only a benchmark has domains"
        raise BadInput(f"{file}: --domain is {quoted(unknown[0])}; {remedy}")


def _refuse_unknown(names: set[str], cases: Iterable[Case], file: str) -> None:
    known = {text for case in cases for text in (case.name, case.id) if text}
    if unknown := sorted(names - known)[: limits.PROBLEMS_SHOWN]:
        raise BadInput(
            f"{file}: no case is named {quoted(name)}{suggestion(name, known)}" for name in unknown
        )
