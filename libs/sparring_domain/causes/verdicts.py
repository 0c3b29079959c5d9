"""What one conversation shows, by its verdict and its actions. A recorded grade shows nothing."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from sparring.v1.conversation_pb2 import CheckResult, Failure, MetricScore, StateDifference, Turn, Verdict
from sparring.v1.suite_pb2 import Check, RunConfig
from sparring_domain.agents.moves import StopReason
from sparring_domain.agents.shown_calls import shows_every_call
from sparring_domain.causes.calls import calls_in, compare_calls, stuck_calls
from sparring_domain.causes.symptoms import CauseKind, Conversation, Pattern, Symptom, Weight
from sparring_domain.checks.check import build_check
from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.kinds import kind_of_case
from sparring_domain.statuses import ResultStatus, ReviewStatus
from sparring_domain.weak_metrics import weak_metrics
from sparring_domain.wording import STAGES, shorten
from sparring_providers.models.tool_arguments import ABSENT

_VALUE_WIDTH = 120
_MESSAGE_WIDTH = 600
_REPEATS_IN_A_LOOP = 3
_PLACES_IN_A_STATE = 5
_SAYING_CHECKS = ("says", "contains")
CALL_CHECKS = ("tool_calls", "forbidden_tool_calls")
# What differs between two errors of one cause: ids, times and measures. An HTTP status is none of them.
_INCIDENTAL = re.compile(r"\b(?=[\w-]*\d)[\w-]{12,}|\d+(?:[.:]\d+)+|\d{4,}|\b\d+ ?m?s\b")
# A list's index, or a key that is a record's id.
_RECORD = re.compile(r'\[\d+\]|\["[^"]*"\]|(?<![^.])[^.\[]*\d[^.\[]*')
_EXPECTED_TEXT = re.compile(r'expected [a-z ]+ ("(?:[^"\\]|\\.)*"); ')
_NOT_SAID = Pattern(CauseKind.MISSING_TEXT, "Did not say what the user had to be told")
_SAME_REPLY = Pattern(CauseKind.LOOP, "Kept giving the same reply")
_OUT_OF_TURNS = Pattern(CauseKind.TURN_LIMIT, "Ran out of turns")
_OVERRIDDEN = Pattern(CauseKind.REVIEW, "Failed in review")


def symptoms_of(conversation: Conversation, config: RunConfig, *, is_erased: bool = False) -> list[Symptom]:
    """Actions are not compared once the case's expectations have been erased."""
    if conversation.status == ResultStatus.ERROR:
        return [_error(conversation.failure)]
    verdict = conversation.verdict
    failed = [(place, check) for place, check in enumerate(verdict.checks) if not check.passed]
    found = [] if is_erased else _actions(conversation, config, [check for _, check in failed])
    if conversation.status == ResultStatus.PASSED and not verdict.HasField("review"):
        return found + list(_failure_codes(verdict))

    case, kind = conversation.case, kind_of_case(conversation.case)
    covered = {*kind.own_checks, *(CALL_CHECKS if any(it.weight is Weight.DECISIVE for it in found) else ())}
    for title, turn, detail in kind.failure_causes(case, verdict):
        found.append(Symptom(Pattern(kind.name, title), Weight.DECISIVE, turn, detail))
    for place, check in failed:
        if check.differences:
            found += _state(check.differences)
        elif check.type not in covered:
            is_written = place < len(case.checks) and case.checks[place].type == check.type
            found.append(_check(check, case.checks[place] if is_written else Check()))
    found += _judged(verdict, config.judge.pass_threshold)
    if verdict.review.status == ReviewStatus.OVERRIDDEN and not verdict.passed:
        found.append(Symptom(_OVERRIDDEN, Weight.DECISIVE, None, verdict.review.note))
    return found


def fell_short(verdict: Verdict) -> bool:
    """Whether the judge failed it by its threshold, whatever a review has said since."""
    review = verdict.review
    passed = review.judge_passed if verdict.HasField("review") else verdict.passed
    return not passed and (review.judge_decided_by or verdict.decided_by) == "threshold"


def _actions(conversation: Conversation, config: RunConfig, failed: Sequence[CheckResult]) -> list[Symptom]:
    case, turns = conversation.case, conversation.turns
    calls, found = calls_in(turns), []
    if calls or case.expected_tool_calls:
        is_checked = any(check.type == "tool_calls" for check in failed) and not any(
            check.type == "tool_calls" and (check.negate or check.turn) for check in case.checks
        )
        is_exact = is_checked and any(check.mode == "exact" for check in case.checks)
        compared = compare_calls(
            case.expected_tool_calls,
            calls,
            unmet=Weight.DECISIVE if is_checked else Weight.SUSPICIOUS,
            extra=Weight.DECISIVE if is_exact else Weight.INCIDENTAL,
        )
        for symptom in compared:
            # A call that could not have been seen is not known to be missing.
            is_in_doubt = symptom.pattern.kind == CauseKind.MISSING_CALL and not is_checked
            if not is_in_doubt or shows_every_call(config.agent, turns):
                found.append(symptom)
        found += stuck_calls(calls)
    if len(turns) >= 2 * _REPEATS_IN_A_LOOP - 1:
        found += _repeated_replies(turns)
    if conversation.stop_reason == StopReason.MAX_TURNS and not case.scripted_messages:
        found.append(Symptom(_OUT_OF_TURNS, Weight.INCIDENTAL))
    if case.checks and not conversation.verdict.checks:
        found += _unsaid(conversation)
    return found


def _repeated_replies(turns: Sequence[Turn]) -> Iterator[Symptom]:
    spoken = [turn for turn in turns if turn.role == "assistant"]
    replies = [turn.content for turn in spoken]
    if len(replies) - len(set(replies)) >= _REPEATS_IN_A_LOOP - 1:
        for reply, count in Counter(filter(None, replies)).items():
            if count >= _REPEATS_IN_A_LOOP:
                turn = [it.index for it in spoken if it.content == reply][_REPEATS_IN_A_LOOP - 1]
                yield Symptom(_SAME_REPLY, Weight.INCIDENTAL, turn, f"{count} times")


def _unsaid(conversation: Conversation) -> Iterator[Symptom]:
    """A recorded grade stands in place of the case's checks, so what had to be said is looked for here."""
    replies = [turn.content for turn in conversation.turns if turn.role == "assistant"]
    for written in conversation.case.checks:
        if written.type == "says" and not written.negate:
            check = build_check(written)
            if isinstance(check, ReplyCheck) and all(map(check.objection, replies)):
                yield Symptom(_NOT_SAID, Weight.SUSPICIOUS, None, f"no reply says {written.value_json}")


def _check(result: CheckResult, written: Check) -> Symptom:
    name = f"{'negated ' * written.negate}{result.type}"
    kind = CauseKind.MISSING_TEXT if name in _SAYING_CHECKS else CauseKind.CHECK
    in_round = f" in round {written.turn}" if written.turn else ""
    pattern = Pattern(kind, f"Failed the check {name}{in_round}")
    value = written.value_json
    if not written.type and (quoted := _EXPECTED_TEXT.match(result.detail)):
        # A result file has no cases, so only the detail tells one check from another.
        value = quoted[1]
    if value or written.options_json:
        if written.type == "python":
            # Its folder differs from one machine to the next.
            value = json.loads(value).replace("\\", "/").rpartition("/")[2]
        title = f"{pattern.general_title} {shorten(value or written.options_json, _VALUE_WIDTH)}"
        pattern = pattern._replace(key=value + written.options_json, title=title)
    return Symptom(pattern, Weight.DECISIVE, next(iter(result.turns), None), result.detail)


def _state(differences: Iterable[StateDifference]) -> list[Symptom]:
    """The same field of another record is the same cause."""
    found: dict[Pattern, Symptom] = {}
    for it in differences:
        place = _RECORD.sub(lambda part: "[]" if part[0].startswith("[") else "*", it.path) or "the state"
        call = it.changed_by
        tool = "" if call.by_user else call.tool
        lead = f"A call to {tool} left" if tool else "Left"
        pattern = Pattern(
            CauseKind.STATE_DIFFERENCE, f"{lead} the state wrong", tool, place, f"{lead} {place} wrong"
        )
        values = (json.loads(value) if value else ABSENT for value in (it.expected_json, it.found_json))
        turn = call.turn if call.HasField("turn") else None
        found.setdefault(
            pattern, Symptom(pattern, Weight.DECISIVE, turn, "", (it.path, next(values), next(values)))
        )
        if len(found) == _PLACES_IN_A_STATE:
            break
    return list(found.values())


def _judged(verdict: Verdict, pass_threshold: float) -> Iterator[Symptom]:
    for outcome in verdict.expected_outcome_results:
        if not outcome.passed:
            statement = outcome.statement
            title = statement and f'Did not meet the outcome "{shorten(statement, 2 * _VALUE_WIDTH)}"'
            pattern = Pattern(CauseKind.OUTCOME, "Did not meet an expected outcome", "", statement, title)
            turn, reason = next(iter(outcome.turns), None), outcome.justification
            yield Symptom(pattern, Weight.DECISIVE, turn, reason, reason=reason)
    if fell_short(verdict):
        for metric in weak_metrics(verdict, pass_threshold)[:1]:
            yield _metric(metric, Weight.DECISIVE)
    yield from _failure_codes(verdict)


def _failure_codes(verdict: Verdict) -> Iterator[Symptom]:
    return (_metric(metric, Weight.SUSPICIOUS) for metric in verdict.metric_scores if metric.failure_code)


def _metric(metric: MetricScore, weight: Weight) -> Symptom:
    code = f" ({metric.failure_code})" if metric.failure_code else ""
    pattern = Pattern(CauseKind.METRIC, f"Scored low on {metric.metric}{code}")
    turn, reason = next(iter(metric.turns), None), metric.justification
    return Symptom(
        pattern, weight, turn, f"{metric.score}/5: {reason}", reason=reason, code=metric.failure_code
    )


def _error(failure: Failure) -> Symptom:
    stage = STAGES.get(failure.stage, failure.stage).capitalize()
    message = shorten(failure.message, _MESSAGE_WIDTH)
    title = message and f"{stage}: {message}"
    pattern = Pattern(CauseKind.ERROR, f"{stage} error", "", _INCIDENTAL.sub("#", message), title)
    return Symptom(pattern, Weight.DECISIVE)
