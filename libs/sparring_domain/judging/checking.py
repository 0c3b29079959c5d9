"""Everything about a case that is decided in code."""

from inspect import isawaitable
from typing import TYPE_CHECKING

from sparring.v1 import suite_pb2 as pb
from sparring.v1.conversation_pb2 import CheckResult
from sparring_domain import registry
from sparring_domain.checks.check import Check, build_check
from sparring_domain.checks.evidence import NO_SUCH_ROUND, Evidence, Finding
from sparring_domain.checks.tool_calls import (
    compare_tool_calls,
    find_forbidden_calls,
    require_forbidden_calls_seen,
)
from sparring_domain.extension import describe_error
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import shorten
from sparring_domain.suite.suite_checks import has_state_check
from sparring_domain.wording import counted
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import pack, unpack

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

_NO_REPLY = Finding(False, "the agent never replied")
_LONGEST_DETAIL = 2000


async def run_checks(
    evidence: Evidence, client: "ModelClient", *, has_judge: bool
) -> tuple[list[CheckResult], CheckResult | None]:
    """The checks that decide the case, and the tool-call comparison, which is shown either way."""
    case = evidence.case
    if not case.checks and not case.expected_tool_calls:
        return [], None
    # Silence breaks no limit and holds no banned word, and must not pass for that.
    is_silent = not evidence.rounds
    results = []
    for written in case.checks:
        finding = _NO_REPLY if is_silent else await _run(written, evidence, client)
        results.append(_result(written.type, finding))

    comparison = next((result for result in results if result.type == "tool_calls"), None)
    if comparison is not None and not is_silent and not any(map(_compares_all_calls, case.checks)):
        # A forbidden call fails its case, in any round and whatever is negated.
        if (forbidden := find_forbidden_calls(evidence)).passed:
            require_forbidden_calls_seen(evidence)
        else:
            results.append(_result("forbidden_tool_calls", forbidden))
    if comparison is not None or not case.expected_tool_calls:
        return results, comparison
    is_about_state = has_state_check(case.checks)
    if is_silent or not (has_judge or is_about_state):
        comparison = _result("tool_calls", _NO_REPLY if is_silent else compare_tool_calls(evidence))
        return [*results, comparison], comparison
    if not (forbidden := find_forbidden_calls(evidence)).passed:
        results.append(_result("forbidden_tool_calls", forbidden))
        return results, _result("tool_calls", compare_tool_calls(evidence))
    require_forbidden_calls_seen(evidence)
    if case.expected_outcomes or is_about_state:
        return results, _only_shown(evidence)
    # A score says nothing of whether the call was made.
    comparison = _result("tool_calls", compare_tool_calls(evidence))
    return (results if comparison.passed else [*results, comparison]), comparison


def usable_check(message: pb.Check, *, local: bool) -> Check:
    """Raises CannotJudge for one that is malformed, or that may not run here."""
    check = build_check(message)
    if not (local or check.runs_on_server):
        cause = f"a {message.type} check runs in local runs only; a server refuses it"
        raise CannotJudge(cause, is_setup=True)
    return check


def _compares_all_calls(check: pb.Check) -> bool:
    return check.type == "tool_calls" and not check.negate and not check.turn


async def _run(message: pb.Check, evidence: Evidence, client: "ModelClient") -> Finding:
    check = usable_check(message, local=evidence.local)
    if not check.turn:
        return await _run_as_written(check, evidence, client)
    if (one_round := evidence.of_round(check.turn)) is None:
        took = counted(len(evidence.rounds), "round")
        return Finding(False, f"{NO_SUCH_ROUND} {check.turn}; the agent took {took}")
    finding = await _run_as_written(check, one_round, client)
    return finding._replace(detail=finding.detail and f"in round {check.turn}, {finding.detail}")


async def _run_as_written(check: Check, evidence: Evidence, client: "ModelClient") -> Finding:
    """An error is raised, and so is never turned into a pass."""
    if not check.negate or (plain := check.to_invert()) is None:
        return await _run_class(check, evidence, client)
    finding = await _run_class(plain, evidence, client)
    if finding.passed:
        found = f": {finding.detail}" if finding.detail else ""
        return Finding(False, f"expected the negated {check.type} check not to be met, but it was{found}")
    check.require_evidence_of_failure(evidence)
    return Finding(True, finding.detail and f"not met, as expected: {finding.detail}")


async def _run_class(check: Check, evidence: Evidence, client: "ModelClient") -> Finding:
    if not registry.is_built_in(registry.Kind.CHECK, check.type):
        return await _run_installed(check, evidence, client.secrets)
    finding = check.run(evidence)
    return await finding if isawaitable(finding) else finding  # type: ignore[return-value]


async def _run_installed(check: Check, evidence: Evidence, secrets: Secrets) -> Finding:
    """Whatever goes wrong in a package's code is an error of this one conversation."""
    who = f"the {check.type} check"
    try:
        finding = check.with_secrets(secrets, who).run(evidence)
        if isawaitable(finding):
            finding = await evidence.stopwatch.time(finding)
        finding = Finding(finding) if isinstance(finding, bool) else finding
        if not (isinstance(finding, Finding) and isinstance(finding.passed, bool)):
            raise CannotJudge(f"{who} returned {type(finding).__name__}; return True, False or a Finding")
        detail = shorten(pack(secrets.scrub(unpack(finding.detail))), _LONGEST_DETAIL)
        return Finding(finding.passed, detail, list(CheckResult(turns=finding.turns).turns))
    except (CannotJudge, CallFailed) as error:
        raise CannotJudge(pack(secrets.scrub(unpack(error.message))), is_setup=error.is_setup) from None
    except TimeIsUp as error:
        raise CannotJudge(f"{who} did not finish: {error}") from None
    except (Exception, SystemExit) as error:
        raise CannotJudge(f"{who} crashed: {describe_error(error, secrets)}") from None


def _only_shown(evidence: Evidence) -> CheckResult:
    """Beside outcomes or a state check it decides nothing, so one that cannot be made is no error."""
    try:
        return _result("tool_calls", compare_tool_calls(evidence))
    except CannotJudge as error:
        return CheckResult(type="tool_calls", passed=False, detail=error.message)


def _result(kind: str, finding: Finding) -> CheckResult:
    result = CheckResult(type=kind, passed=finding.passed, detail=finding.detail, turns=finding.turns)
    if finding.differences:
        result.differences.extend(finding.differences)
        result.more_differences = finding.more_differences
    return result
