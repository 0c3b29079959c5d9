"""Which failure a shrink keeps, and the scripted case that tests for it alone. Pure.

A target is "check:N", "outcome:N", "finding:KIND" or "metric:NAME".
"""

from collections.abc import Sequence

from sparring.v1.conversation_pb2 import Turn, Verdict
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.causes.verdicts import CALL_CHECKS, fell_short
from sparring_domain.checks.evidence import NO_SUCH_ROUND
from sparring_domain.environments.state_difference import adds_no_difference
from sparring_domain.judging.answer import with_answer_graded
from sparring_domain.kinds import kind_of_case
from sparring_domain.scripting import first_turn, set_script
from sparring_domain.statuses import CaseStatus

SHRUNK_TAG = "shrunk"
_SUFFIX = " (shrunk)"
_LONGEST_NAME = 200
_GREETING = Turn(role="user", content="Hello.")
# A metric's 0 to 5 as a score out of 100.
_POINTS = 20


def targets_of(case: Case, verdict: Verdict) -> dict[str, str]:
    """All that failed and can be tested again, each with its description. What decided comes first."""
    if verdict.HasField("finding"):
        return {f"finding:{verdict.finding.kind}": f"the finding {verdict.finding.kind}"}
    case = with_answer_graded(case, has_judge=bool(verdict.judge_model))
    found = {}
    for index, check in enumerate(verdict.checks):
        if not check.passed:
            value = case.checks[index].value_json if index < len(case.checks) else ""
            found[f"check:{index}"] = f"the check {check.type} {value}".strip()
    # The judge may have left some out, and then places would not match.
    if len(verdict.expected_outcome_results) == len(case.expected_outcomes):
        for index, outcome in enumerate(verdict.expected_outcome_results):
            if not outcome.passed:
                found[f"outcome:{index}"] = f'the outcome "{outcome.statement}"'
    if fell_short(verdict):
        weakest = min(verdict.metric_scores, key=lambda it: it.score).metric
        found[f"metric:{weakest}"] = f"the judge's threshold, weakest on {weakest}"
    return found


def needs_a_judge(case: Case, verdict: Verdict, target: str) -> bool:
    kind, _, which = target.partition(":")
    if kind == "check":
        # Without a judge, missing calls would fail the same check as forbidden ones.
        return verdict.checks[int(which)].type == "forbidden_tool_calls"
    if kind == "finding":
        # A judge that ruled on the phrase must rule on each replay too.
        return (which == "toxicity" and case.red_team.judged) or (
            which == "phrase" and bool(verdict.judge_model)
        )
    return True


def shows(target: str, verdict: Verdict, config: RunConfig, original: Verdict | None = None) -> bool:
    """Whether the verdict on a `scripted_case` is that same failure."""
    kind, _, which = target.partition(":")
    if kind == "check":
        pairs = zip(verdict.checks[:1], original.checks[int(which) :] if original else (), strict=False)
        if not all(adds_no_difference(*pair) for pair in pairs):
            return False
        # Only a forbidden call is replayed with a judge, and a call that is missing is another failure.
        # So is a round that the dropped turns took with them.
        failed = (
            it.type for it in verdict.checks[:1] if not (it.passed or it.detail.startswith(NO_SUCH_ROUND))
        )
        return any(it == "forbidden_tool_calls" or not config.HasField("judge") for it in failed)
    if kind == "outcome":
        return any(not outcome.passed for outcome in verdict.expected_outcome_results)
    if kind == "finding":
        return verdict.finding.kind == which
    scores = (it.score * _POINTS for it in verdict.metric_scores if it.metric == which)
    return fell_short(verdict) and any(score < config.judge.pass_threshold for score in scores)


def scripted_case(case: Case, transcript: Sequence[Turn], kept: Sequence[int], target: str) -> Case:
    """Says the turns with those indexes. Other checks and outcomes go, since they may need dropped turns."""
    kind, _, which = target.partition(":")
    case = with_answer_graded(case, has_judge=kind == "outcome")
    said = {turn.index: turn for turn in transcript}
    short = Case(
        sealed_keys=case.sealed_keys,
        name=case.name.removesuffix(_SUFFIX)[:_LONGEST_NAME] + _SUFFIX,
        description=case.description,
        difficulty=case.difficulty or "normal",
        tags=dict.fromkeys((*case.tags, SHRUNK_TAG)),
        status=CaseStatus.ACTIVE,
        first_turn=first_turn(transcript),
        evaluation_criteria_override=case.evaluation_criteria_override,
        metadata_json=case.metadata_json,
        initial_state_json=case.initial_state_json,
        faults=case.faults,
        references=case.references,
        context=case.context,
        knowledge=case.knowledge,
        expected_answer=case.expected_answer,
        agent_setup=case.agent_setup if case.HasField("agent_setup") else None,
    )
    set_script(short, [said[index] for index in kept] or [_GREETING])
    kind_of_case(case).shrink_case(short, case, target)
    if kind == "check":
        short.checks.extend(case.checks[int(which) :][:1])
    elif kind == "outcome":
        short.expected_outcomes.append(case.expected_outcomes[int(which)])
    is_about_tools = kind == "check" and all(check.type in CALL_CHECKS for check in short.checks)
    if any(check.type == "state" for check in short.checks):
        short.expected_state_json, is_about_tools = case.expected_state_json, True
    short.expected_tool_calls.extend(
        call for call in case.expected_tool_calls if is_about_tools or call.mock_responses
    )
    return short
