"""The options for loading a suite: which cases to run and, for a folder of tests, with which models."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.kinds import kind_of_case
from sparring_domain.statuses import CaseStatus
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, one_of, quoted, suggestion
from sparring_domain.suite.names import DIFFICULTIES, STATUSES
from sparring_runtime.text import pack

_AT_URL = re.compile("@(?=https?://)", re.IGNORECASE)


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
    # Of a matrix.
    cells: Sequence[str] = ()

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
        names, tags, domains = (set(map(pack, it)) for it in (self.names, self.tags, self.domains))
        if names:
            _refuse_unknown(names, cases, file)
        if domains:
            _refuse_unknown_domains(domains, cases, file)
        statuses = STATUSES if names else self.statuses or (CaseStatus.ACTIVE,)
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


@dataclass(frozen=True)
class Models:
    """The command line's options, as typed. A model is `NAME`, or `NAME@URL` for a server of its own."""

    model: str | None = None
    judge_model: str | None = None
    temperature: float | None = None
    max_tokens: int | None = None
    min_score: float | None = None

    def refuse_for_a_suite(self, file: str) -> None:
        if given := [name for name, value in vars(self).items() if value is not None]:
            option = given[0].replace("_", "-")
            raise BadInput(f"{file}: --{option} is for a benchmark's folder, and this is not one")

    def suite_keys(self, folder: str, tests: Iterable[Case], *, for_judging: bool) -> dict[str, Any]:
        """There is a judge only if some test asks one. By default it is the model itself."""
        if self.model is None and not for_judging:
            raise BadInput(f"{folder}: this is a benchmark; name the model to test, with --model")
        if (least := self.min_score) is not None and not (type(least) in (int, float) and 0 <= least <= 1):
            raise BadInput(f"--min-score is {least}; use a score from 0 to 1")
        judge = self.model if self.judge_model is None else self.judge_model
        keys = self._keys(judge if any(map(_asks_judge, tests)) else None)
        return keys if least is None else keys | {"metrics_pass_threshold": round(least * 100, 9)}

    def sheet_keys(self) -> dict[str, Any]:
        """The suite around a sheet of cases that is run by itself."""
        if self.min_score is not None:
            raise BadInput("--min-score is for a benchmark's folder, and this is a sheet")
        return self._keys(self.judge_model)

    def _keys(self, judge: str | None) -> dict[str, Any]:
        keys = {}
        if self.model is not None:
            sampling = {"temperature": self.temperature, "max_tokens": self.max_tokens}
            keys["agent"] = model_settings("--model", self.model) | sampling
        if judge is not None:
            keys["judge"] = model_settings("--judge-model", judge) | {"temperature": 0}
        return keys


def name_of(model: str) -> str:
    """Without its URL, which may hold a key."""
    return _AT_URL.split(model, maxsplit=1)[0]


def _asks_judge(case: Case) -> bool:
    return bool(kind_of_case(case).called_roles(RunConfig(), case, {"judge"}, calls_agent=False))


def model_settings(option: str, model: str) -> dict[str, Any]:
    if not isinstance(model, str) or not name_of(model).strip():
        raise BadInput(f"{option} needs one model's name, as provider/name")
    return dict(zip(("model", "base_url"), _AT_URL.split(pack(model), maxsplit=1), strict=False))
