"""The checks that a run adds to a case's own: the suite's, and the one that `expected_state` implies."""

from collections.abc import Iterable, Iterator

from sparring.v1.suite_pb2 import Case, Check, RunConfig
from sparring_domain.kinds import kind_of_case


def has_no_calls_to_check(check: Check, case: Case) -> bool:
    return check.type == "tool_calls" and check.mode != "exact" and not case.expected_tool_calls


def has_state_check(checks: Iterable[Check]) -> bool:
    return any(check.type == "state" for check in checks)


def suite_checks_for(case: Case, config: RunConfig) -> list[Check]:
    """Without those that the case has itself, or that would have nothing to check in it."""
    if not (config.checks or case.expected_state_json) or not kind_of_case(case).runs_checks:
        return []
    added = [it for it in config.checks if it not in case.checks and not has_no_calls_to_check(it, case)]
    if has_state_check(case.checks):
        # Else the suite's would fail on what the case's own ignores.
        return [it for it in added if it.type != "state"]
    if case.expected_state_json and not has_state_check(added):
        added.append(Check(type="state", scope="last"))
    return added


def add_suite_checks(cases: Iterable[Case], config: RunConfig) -> None:
    """After each case's own, and in place of any that an earlier suite gave it."""
    for case in cases:
        while config.checks and case.checks and case.checks[-1].is_from_suite:
            del case.checks[-1]
        for check in suite_checks_for(case, config):
            case.checks.append(check)
            case.checks[-1].is_from_suite = True


def written_checks(config: RunConfig, cases: Iterable[Case]) -> Iterator[tuple[str, Check]]:
    """Each distinct check, with the first place where it is written."""
    yield from ((f"checks[{index}]", check) for index, check in enumerate(config.checks))
    seen: set[bytes] = set()
    for case in cases:
        for index, check in enumerate(case.checks):
            if (identity := check.SerializeToString()) not in seen:
                seen.add(identity)
                yield f'case "{case.name}", checks[{index}]', check
