"""What an agent's tool calls show: the missing, the unwanted, wrong arguments, errors and loops."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import ExpectedToolCall
from sparring_domain.causes.symptoms import CauseKind, Pattern, Symptom, Weight
from sparring_domain.checks.arguments import argument_difference
from sparring_domain.checks.assignment import best_assignment
from sparring_domain.checks.evidence import parse_arguments
from sparring_providers.models.tool_arguments import ABSENT, Difference, first_difference

_REPEATS_IN_A_LOOP = 3
_ERROR_WORDS = re.compile(r"\W{0,3}(?:\w*(?:error|exception)\s*[:\n]|error\b |traceback \(|failed to )", re.I)
_ERROR_KEYS = re.compile(r'"(?:errors?|is_?error|success|ok|status)"', re.I)
_LONGEST_ERROR = 2000
_INDEX = re.compile(r"\[\d+\]")


@dataclass(slots=True)
class MadeCall:
    turn: int
    tool: str
    arguments: str
    # The tool's answer, if that was an error.
    error: str = ""


def calls_in(turns: Sequence[Turn]) -> list[MadeCall]:
    """Recordings reuse ids, so a result goes to the earliest call of its id that has none."""
    calls: list[MadeCall] = []
    waiting: dict[str, list[MadeCall]] = {}
    for turn in turns:
        role = turn.role
        if role == "assistant":
            for call in turn.tool_calls:
                calls.append(made := MadeCall(turn.index, call.name, call.arguments))
                if call.HasField("tool_result_json"):
                    made.error = _error_in(call.tool_result_json)
                else:
                    waiting.setdefault(call.id, []).append(made)
        elif role == "tool" and (unanswered := waiting.get(turn.tool_call_id)):
            made = unanswered.pop(0)
            is_marked = any(it.is_error and it.name == made.tool for it in turn.observed_calls)
            made.error = (turn.content or "an error") if is_marked else _error_in(turn.content)
    return calls


def _error_in(result: str) -> str:
    """Only an environment marks a tool's error, so elsewhere it is known by its usual forms."""
    if not result.startswith("{"):
        return result if _ERROR_WORDS.match(result) else ""
    if len(result) > _LONGEST_ERROR or not _ERROR_KEYS.search(result):
        return ""
    fields = parse_arguments(result)
    is_error = isinstance(fields, dict) and (
        any(fields.get(key) for key in ("error", "errors", "is_error", "isError"))
        or any(fields.get(key) is False for key in ("success", "ok"))
        or fields.get("status") == "error"
    )
    return result if is_error else ""


def compare_calls(
    expected: Sequence[ExpectedToolCall], calls: Sequence[MadeCall], *, unmet: Weight, extra: Weight
) -> Iterator[Symptom]:
    """`unmet` is the weight of a missing or wrong call, and `extra` that of one that nothing expects."""
    # One that worked is the better match.
    spare = sorted(calls, key=lambda call: bool(call.error))
    named = {each.tool for each in expected}
    parsed = {id(call): parse_arguments(call.arguments) for call in calls if call.tool in named}

    def fits(each: ExpectedToolCall) -> list[int]:
        tool = each.tool
        return [
            n
            for n, it in enumerate(spare)
            if it.tool == tool and not argument_difference(each, parsed[id(it)])
        ]

    wanted_calls = [each for each in expected if not each.forbidden]
    forbidden = {place for each in expected if each.forbidden for place in fits(each)}
    for call in (spare[place] for place in sorted(forbidden)):
        pattern = _pattern(CauseKind.UNEXPECTED_CALL, "Called {}, which is forbidden", call.tool)
        yield Symptom(pattern, Weight.DECISIVE, call.turn)

    assigned = best_assignment([fits(each) for each in wanted_calls])
    taken = forbidden.union(assigned.values())
    spare = [call for place, call in enumerate(spare) if place not in taken]
    for each in (each for place, each in enumerate(wanted_calls) if place not in assigned):
        near = [(it, _differences(each, parsed[id(it)])) for it in spare if it.tool == each.tool]
        if near:
            call, differences = min(near, key=lambda it: (bool(it[0].error), len(it[1])))
            spare.remove(call)
            yield from (_wrong_argument(call, it, unmet) for it in differences)
        else:
            pattern = _pattern(CauseKind.MISSING_CALL, "Did not make an expected call to {}", each.tool)
            yield Symptom(pattern, unmet, None, f"expected {each.tool} {each.expected_params_json}")
    for call in spare:
        # One that the tool refused has changed nothing.
        if not call.error or extra is Weight.DECISIVE:
            pattern = _pattern(CauseKind.UNEXPECTED_CALL, "Made an unexpected call to {}", call.tool)
            yield Symptom(pattern, extra, call.turn)


def stuck_calls(calls: Sequence[MadeCall]) -> Iterator[Symptom]:
    """Tools whose last answer was an error, and calls that were made again and again."""
    for call in {call.tool: call for call in calls}.values():
        if call.error:
            pattern = _pattern(CauseKind.TOOL_ERROR, "Did not get past an error from {}", call.tool)
            yield Symptom(pattern, Weight.SUSPICIOUS, call.turn, f"it answered: {call.error}")
    if len(calls) < _REPEATS_IN_A_LOOP:
        return
    for (tool, arguments), count in Counter((call.tool, call.arguments) for call in calls).items():
        if count >= _REPEATS_IN_A_LOOP:
            same = [call.turn for call in calls if (call.tool, call.arguments) == (tool, arguments)]
            pattern = _pattern(CauseKind.LOOP, "Kept calling {} with the same arguments", tool)
            yield Symptom(pattern, Weight.SUSPICIOUS, same[_REPEATS_IN_A_LOOP - 1], f"{count} times")


def _differences(expected: ExpectedToolCall, actual: Any) -> list[Difference]:
    """One for each argument, so that a harmless one hides no other."""
    wanted = json.loads(expected.expected_params_json or "{}")
    found = []
    for key, value in wanted.items() if isinstance(wanted, dict) and isinstance(actual, dict) else ():
        if difference := first_difference({key: value}, actual):
            given = actual.get(key)
            if _is_reordered(value, given):
                difference = Difference(f".{key}", value, given)
            elif difference.expected is ABSENT:
                difference = first_difference({key: value}, {key: _trimmed(given, value)}) or difference
            found.append(difference)
    return found or list(filter(None, [argument_difference(expected, actual)]))


def _trimmed(actual: Any, wanted: Any) -> Any:
    """Without the keys that nothing expects, which tools mostly ignore."""
    if isinstance(actual, dict) and isinstance(wanted, dict):
        return {key: _trimmed(value, wanted[key]) for key, value in actual.items() if key in wanted}
    if isinstance(actual, list) and isinstance(wanted, list):
        return [*map(_trimmed, actual, wanted), *actual[len(wanted) :]]
    return actual


def _is_reordered(wanted: Any, actual: Any) -> bool:
    def items(values: list[Any]) -> list[str]:
        return sorted(json.dumps(value, sort_keys=True) for value in values)

    return isinstance(wanted, list) and isinstance(actual, list) and items(wanted) == items(actual)


def _wrong_argument(call: MadeCall, difference: Difference, weight: Weight) -> Symptom:
    path, expected, actual = difference
    path = path.removeprefix(".")
    place = _INDEX.sub("[]", path)
    # Many tools mind no order, so the contrast must be able to tell this from a wrong value.
    fault = f"{place} in another order" if _is_reordered(expected, actual) else f"the wrong {place}"
    pattern = _pattern(CauseKind.WRONG_ARGUMENTS, "Called {} with wrong arguments", call.tool)
    if place:
        pattern = pattern._replace(key=fault, title=f"Called {call.tool} with {fault}")
    return Symptom(pattern, weight, call.turn, "", (path, expected, actual))


@lru_cache(maxsize=1024)
def _pattern(kind: str, title: str, tool: str) -> Pattern:
    return Pattern(kind, title.format(tool), tool)
