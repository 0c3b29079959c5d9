"""Everything about a case that is decided in code."""

from sparring.v1.conversation_pb2 import CheckResult
from sparring_domain.checks import Evidence, Finding, build_check
from sparring_domain.checks.forbidden_calls import find_forbidden_calls, require_forbidden_calls_seen
from sparring_domain.checks.tool_calls import compare_tool_calls
from sparring_domain.judging.errors import CannotJudge

_NO_REPLY = Finding(False, "the agent never replied")


async def run_checks(evidence: Evidence, *, has_judge: bool) -> tuple[list[CheckResult], CheckResult | None]:
    """The checks that decide the case, and the tool-call comparison, which is shown either way."""
    case = evidence.case
    if not case.checks and not case.expected_tool_calls:
        return [], None
    # Silence breaks no limit and holds no banned word, and must not pass for that.
    is_silent = not evidence.rounds
    results = []
    for written in case.checks:
        finding = _NO_REPLY if is_silent else await build_check(written).check(evidence)
        results.append(_result(written.type, finding))

    comparison = next((result for result in results if result.type == "tool_calls"), None)
    if comparison is not None or not case.expected_tool_calls:
        return results, comparison
    if is_silent or not has_judge:
        comparison = _result("tool_calls", _NO_REPLY if is_silent else compare_tool_calls(evidence))
        return [*results, comparison], comparison
    if not (forbidden := find_forbidden_calls(evidence)).passed:
        results.append(_result("forbidden_tool_calls", forbidden))
        return results, _result("tool_calls", compare_tool_calls(evidence))
    require_forbidden_calls_seen(evidence)
    if case.expected_outcomes:
        return results, _beside_outcomes(evidence)
    # A score says nothing of whether the call was made.
    comparison = _result("tool_calls", compare_tool_calls(evidence))
    return (results if comparison.passed else [*results, comparison]), comparison


def _beside_outcomes(evidence: Evidence) -> CheckResult:
    """It decides nothing there, so one that cannot be made is no error."""
    try:
        return _result("tool_calls", compare_tool_calls(evidence))
    except CannotJudge as error:
        return CheckResult(type="tool_calls", passed=False, detail=error.message)


def _result(kind: str, finding: Finding) -> CheckResult:
    return CheckResult(type=kind, passed=finding.passed, detail=finding.detail, turns=finding.turns)
