"""Results and aggregates as the result file's JSON objects.

Key names and nulls are a contract. A result is written out field by field, since `message_object` is slow.
"""

import json
import time
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any

from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from sparring.v1.conversation_pb2 import (
    CheckResult,
    Failure,
    MetricScore,
    OutcomeResult,
    ToolCall,
    Turn,
    UnscoredMetric,
    Usage,
    Verdict,
    Vote,
)
from sparring.v1.run_pb2 import Aggregate, Result
from sparring_domain.environments.observed_object import observed_object
from sparring_domain.environments.state_difference import difference_object
from sparring_domain.kinds import KIND_NAMES
from sparring_domain.rounds import agent_cost_usd
from sparring_runtime.descriptors import is_repeated

Object = dict[str, Any]


def result_object(result: Result) -> Object:
    conversation = result.conversation
    # An absent verdict reads as an empty one: no checks and no warnings.
    verdict = result.verdict
    return {
        "case": result.case_name,
        "case_id": result.case_id or None,
        "case_digest": result.case_digest or None,
        "repetition": conversation.repetition,
        "conversation_id": conversation.conversation_id or None,
        "attempt": conversation.attempt,
        "status": result.status,
        "error": _failure(result.error) if result.HasField("error") else None,
        "cause_ids": result.cause_ids[:],
        "stop_reason": result.stop_reason or None,
        "agent_cost_usd": agent_cost_usd(result),
        "transcript": [_turn(turn) for turn in result.transcript[:]],
        "verdict": _verdict(verdict) if result.HasField("verdict") else None,
        "checks": [_check(check) for check in verdict.checks[:]],
        "tool_call_comparison": (
            _check(verdict.tool_call_comparison) if verdict.HasField("tool_call_comparison") else None
        ),
        "warnings": warnings_of(result),
        "earlier_errors": [_failure(failure) for failure in result.earlier_errors[:]],
        **({"tags": result.tags[:]} if result.tags else {}),
        **({"expected_tool_calls": json.loads(calls)} if (calls := result.expected_tool_calls_json) else {}),
    }


def warnings_of(result: Result) -> list[str]:
    """The conversation's warnings and the judge's, each once."""
    return list(dict.fromkeys(result.warnings[:] + result.verdict.warnings[:]))


def aggregate_object(aggregate: Aggregate) -> Object:
    """A kind's summary stands beside it, under the kind's name."""
    by_k = {"pass_hat_k": _by_k(aggregate.pass_hat_k), "pass_at_k": _by_k(aggregate.pass_at_k)}
    return message_object(aggregate, omit=KIND_NAMES) | by_k


def message_object(message: Message, *, omit: Collection[str] = ()) -> Object:
    """Each field under its own name. Null stands for an absent one, and for an empty text or interval."""
    fields = (field for field in message.DESCRIPTOR.fields if field.name not in omit)
    return {field.name: _field_value(message, field) for field in fields}


def _field_value(message: Message, field: Any) -> Any:
    value = getattr(message, field.name)
    if field.has_presence and not message.HasField(field.name):
        return None
    if isinstance(value, Mapping):
        return {key: _value(value[key]) for key in sorted(value)}
    if is_repeated(field):
        return [_value(item) for item in value] if value or not field.name.endswith("interval") else None
    return None if value == "" else _value(value)


def _value(value: Any) -> Any:
    if isinstance(value, Timestamp):
        return time_text(value)
    if isinstance(value, Usage):
        return _usage(value)
    return message_object(value) if isinstance(value, Message) else value


def time_text(moment: Timestamp) -> str | None:
    """RFC 3339 in UTC, to the microsecond. None for a time that was never set."""
    seconds = moment.seconds
    return f"{_whole_second(seconds)}.{moment.nanos // 1000:06d}Z" if seconds else None


@lru_cache(maxsize=1024)
def _whole_second(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(seconds))


def optional(message: Message, name: str) -> Any:
    return getattr(message, name) if message.HasField(name) else None


def _by_k(values: Iterable[float]) -> Object:
    return {str(k): value for k, value in enumerate(values, 1)}


def _turn(turn: Turn) -> Object:
    calls = turn.tool_calls
    shape: Object = {
        "index": turn.index,
        "role": turn.role,
        "content": turn.content if turn.HasField("content") else None,
        "tool_calls": [_tool_call(call) for call in calls] if calls else None,
        "tool_call_id": turn.tool_call_id or None,
        "name": turn.name or None,
        "latency_ms": turn.latency_ms if turn.HasField("latency_ms") else None,
        "token_count": turn.usage.total_tokens or None,
        "timestamp": time_text(turn.timestamp),
    }
    if turn.HasField("first_token_ms"):
        shape["first_token_ms"] = turn.first_token_ms
    if turn.is_traced:
        shape["is_traced"] = True
    if turn.observed_calls:
        shape["observed_calls"] = list(map(observed_object, turn.observed_calls))
    if turn.attachments:
        shape["attachments"] = [
            {"name": it.name, "url": it.url, "media_type": "image"}
            if it.url
            else {"name": it.name, "media_type": it.media_type, "size": len(it.content)}
            for it in turn.attachments
        ]
    if turn.thoughts:
        shape["thoughts"] = turn.thoughts
    if turn.is_refusal:
        shape["is_refusal"] = True
    if turn.is_cut_off:
        shape["is_cut_off"] = True
    if turn.HasField("shows_tool_calls") and not turn.shows_tool_calls:
        shape["shows_tool_calls"] = False
        if turn.unread_tool_calls:
            shape["unread_tool_calls"] = turn.unread_tool_calls
    if turn.context:
        shape["context"] = turn.context[:]
    if turn.is_reused:
        shape["is_reused"] = True
    if turn.bout:
        shape |= {"bout": turn.bout, "contender": turn.contender or None}
    return shape


def _tool_call(call: ToolCall) -> Object:
    shape: Object = {
        "id": call.id,
        "type": "function",
        "function": {"name": call.name, "arguments": call.arguments},
    }
    if call.HasField("tool_result_json"):
        # NaN and Infinity become strings, since JSON has no such numbers.
        shape["tool_result"] = json.loads(call.tool_result_json or "null", parse_constant=str)
    return shape


def _verdict(verdict: Verdict) -> Object:
    return {
        "passed": verdict.passed,
        "decided_by": verdict.decided_by,
        "review": message_object(verdict.review, omit=["revision"]) if verdict.HasField("review") else None,
        "overall_score": optional(verdict, "overall_score"),
        "metric_scores": [
            *map(_metric_score, verdict.metric_scores),
            *map(_unscored, verdict.unscored_metrics),
        ],
        "expected_outcome_results": [_outcome(outcome) for outcome in verdict.expected_outcome_results],
        **({"votes": [_vote(vote) for vote in verdict.votes]} if verdict.votes else {}),
        "summary": verdict.summary or None,
        "raw_judge_output": verdict.raw_judge_output or None,
        "judge_model": verdict.judge_model or None,
        "judge_provider": verdict.judge_provider or None,
        "judge_latency_ms": optional(verdict, "judge_latency_ms"),
        "judge_token_usage": _usage(optional(verdict, "judge_token_usage")),
        **({"is_reused": True} if verdict.is_reused else {}),
    }


def _outcome(outcome: OutcomeResult) -> Object:
    return {
        "statement": outcome.statement,
        "passed": outcome.passed,
        "justification": outcome.justification,
        "turns": outcome.turns[:],
    }


def _vote(vote: Vote) -> Object:
    return message_object(vote, omit=["usage", "step"]) | {
        "metric_scores": [_metric_score(score) for score in vote.metric_scores],
        "expected_outcome_results": [_outcome(outcome) for outcome in vote.expected_outcome_results],
        "token_usage": _usage(optional(vote, "usage")),
    }


def _metric_score(score: MetricScore) -> Object:
    return {
        "metric": score.metric,
        "score": score.score,
        "label": score.label,
        "weight": score.weight,
        "justification": score.justification,
        "is_binary": score.is_binary,
        "tier": score.tier or None,
        "failure_code": score.failure_code or None,
        "turns": score.turns[:],
        **({"sources": score.sources[:]} if score.sources else {}),
    }


def _unscored(it: UnscoredMetric) -> Object:
    blank = MetricScore(metric=it.metric, justification=it.reason, tier=it.tier, is_binary=it.is_binary)
    return _metric_score(blank) | {"score": None, "label": "not_scored"}


def _check(check: CheckResult) -> Object:
    shown = {"type": check.type, "passed": check.passed, "detail": check.detail, "turns": check.turns[:]}
    if check.type != "state":
        return shown
    differences = list(map(difference_object, check.differences))
    return shown | {"differences": differences, "more_differences": check.more_differences}


def _failure(failure: Failure) -> Object:
    awaited = {"waiting_for": failure.waiting_for} if failure.waiting_for else {}
    return {"stage": failure.stage, "message": failure.message, **awaited}


def _usage(usage: Usage | None) -> Object | None:
    if usage is None:
        return None
    tokens: Object = {
        "prompt_tokens": usage.prompt_tokens,
        "completion_tokens": usage.completion_tokens,
        "total_tokens": usage.total_tokens,
    }
    if usage.cached_tokens or usage.cache_write_tokens:
        tokens["prompt_tokens_details"] = {"cached_tokens": usage.cached_tokens}
    if usage.cache_write_tokens:
        tokens["prompt_tokens_details"]["cache_write_tokens"] = usage.cache_write_tokens
    if usage.reasoning_tokens:
        tokens["completion_tokens_details"] = {"reasoning_tokens": usage.reasoning_tokens}
    return tokens
