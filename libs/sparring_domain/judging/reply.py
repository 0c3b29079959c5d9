"""Reads the judge's reply. A decision is never clamped, defaulted or guessed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sparring_domain.judging.errors import Unreadable
from sparring_domain.judging.excerpt import quote, shorten
from sparring_domain.judging.metrics import TOP_SCORE, Metric
from sparring_domain.judging.reply_json import answers_in
from sparring_domain.judging.reply_schema import outcome_key
from sparring_runtime.text import pack

_WHOLE_NUMBER = re.compile(r"\s*+([0-9]{1,9})(?:\.0++)?\s*+")
_BOOLEANS = {"true": True, "false": False}
_LONGEST_FAILURE_CODE = 64


class Decision(NamedTuple):
    """One metric or outcome. What is pass or fail scores 5 or 0."""

    score: int
    justification: str
    turns: list[int]
    failure_code: str


@dataclass(frozen=True, slots=True)
class JudgeReply:
    """What the judge decided, in the order in which it was asked. An outcome left out is None."""

    metrics: list[Decision]
    outcomes: list[Decision | None]
    summary: str

    @property
    def missing_outcomes(self) -> list[str]:
        return [outcome_key(place) for place, outcome in enumerate(self.outcomes) if outcome is None]


def read_reply(reply: str | None, metrics: Sequence[Metric], outcome_count: int) -> JudgeReply:
    """The one verdict in a packed reply, however it is wrapped. Raises Unreadable with the cause."""
    readings = (_read_verdict(it, metrics, outcome_count) for it in answers_in(reply, "metrics", dict))
    first = next(readings)
    if any(other != first for other in readings):
        raise Unreadable("it holds two different verdicts")
    return first


def _read_verdict(verdict: dict[str, Any], metrics: Sequence[Metric], outcome_count: int) -> JudgeReply:
    scores, outcomes = verdict["metrics"], verdict.get("outcomes") or {}
    if outcome_count and not isinstance(outcomes, dict):
        raise Unreadable(f'"outcomes" must be an object with keys such as "{outcome_key(0)}"')
    return JudgeReply(
        [_decision(scores.get(metric.name), "metrics", metric.name, metric.is_binary) for metric in metrics],
        [
            None if outcomes.get(key) is None else _decision(outcomes[key], "outcomes", key, True)
            for key in map(outcome_key, range(outcome_count))
        ],
        _text(verdict.get("summary")),
    )


def _decision(entry: Any, group: str, key: str, is_binary: bool) -> Decision:
    field = "passed" if is_binary else "score"
    if not isinstance(entry, dict) or field not in entry:
        raise Unreadable(f"{group}.{key}.{field} is missing")
    given = entry[field]
    score = _pass_or_fail(given) if is_binary else _whole_number(given)
    if score is None or not 0 <= score <= TOP_SCORE:
        wanted = "true or false" if is_binary else f"a whole number from 0 to {TOP_SCORE}"
        raise Unreadable(f"{group}.{key}.{field} is {_describe(given)}, but must be {wanted}")
    code = entry.get("failure_code")
    return Decision(
        score,
        _text(entry.get("justification")),
        _turns(entry.get("turns")),
        shorten(_text(code), _LONGEST_FAILURE_CODE) if code else "",
    )


def _pass_or_fail(value: Any) -> int | None:
    if isinstance(value, str):
        value = _BOOLEANS.get(value.strip().lower())
    return TOP_SCORE * value if isinstance(value, bool) else None


def _whole_number(value: Any) -> int | None:
    if type(value) is int:
        return value
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, str) and (number := _WHOLE_NUMBER.fullmatch(value)):
        return int(number[1])
    return None


def _turns(value: Any) -> list[int]:
    if not value or not isinstance(value, list):
        return []
    return sorted({number for number in map(_whole_number, value) if number is not None})


def _text(value: Any) -> str:
    return pack(value) if isinstance(value, str) else ""


def _describe(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return quote(pack(value) if isinstance(value, str) else value)
