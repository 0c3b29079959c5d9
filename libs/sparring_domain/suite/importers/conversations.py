"""Conversations in any shape of message: `{messages}`, with its case and grade under any usual key."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Self

from pydantic import model_validator

from sparring.v1.conversation_pb2 import Recording
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.bad_input import KeyPath, Location
from sparring_domain.suite.files.sheet import field_name
from sparring_domain.suite.importers.grades import FAIL_WORDS, PASS_WORDS, Grades, grades_in
from sparring_domain.suite.importers.importer import Exported, Importer, Repetition, Transcript
from sparring_domain.suite.importers.recorded import RecordingCollector, failed_recording
from sparring_domain.suite.written.fields import ErrorAtKey, Name
from sparring_domain.suite.written.validation import validate

# The first that a record has is taken.
_CASE_KEYS = (
    *("case", "case_id", "case_name", "test_case", "test_case_id", "test_id", "test_name", "task_id"),
    *("sample_id", "example_id", "scenario_id", "question_id", "problem_id", "instance_id", "item_id"),
    *("eval_id", "id", "custom_id", "name", "conversation_id", "session_id", "thread_id"),
)
REPETITION_KEYS = ("repetition", "trial", "epoch")
VERDICT_KEYS = (
    "passed",
    "pass",
    "is_passed",
    "success",
    "is_success",
    "successful",
    "correct",
    "is_correct",
    "resolved",
)
_GRADE_KEYS = (
    *("score", "scores", "reward", "rewards", "reward_info", "grade", "grades", "rating", "accuracy"),
    *("grading_result", "final_score", "overall_score", "total_score", "eval_score", "judge_score"),
)
# These hold many things, and are a grade only where they say pass or fail.
_MAYBE_VERDICT_KEYS = (
    "verdict",
    "result",
    "outcome",
    "label",
    "status",
    "judgement",
    "judgment",
    "evaluation",
)
_HOLDERS = (
    "metadata",
    "meta",
    "info",
    "extra",
    "metrics",
    "eval",
    "evaluation",
    "result",
    "results",
    "verdict",
)
KEYS = frozenset(("messages", *_CASE_KEYS, *REPETITION_KEYS, *VERDICT_KEYS, *_GRADE_KEYS))
_field_name = lru_cache(1024)(field_name)
_Found = dict[str, tuple[KeyPath, Any]]


class Conversation(Exported):
    messages: Transcript
    case: Name | None = None
    repetition: Repetition | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.messages:
            raise ErrorAtKey("messages", "is empty")
        return self


class Conversations(Importer):
    """Records with `messages` of any known shape, and a case and a grade under any usual key."""

    def recognises(self, record: dict[str, Any]) -> bool:
        return "messages" in record

    def read(self, record: Any, place: Location, into: RecordingCollector) -> None:
        found = _values(record)
        case = next((found[it][1] for it in _CASE_KEYS if it in found), None)
        if isinstance(case, dict):
            case = case.get("id") or case.get("name") or case
        repetition = next((found[it][1] for it in REPETITION_KEYS if it in found), None)
        keys = {"messages": record["messages"], "case": case, "repetition": repetition}
        conversation = validate(Conversation, keys, place, into.problems)
        worded = _keys_that_say(found, _MAYBE_VERDICT_KEYS, (*PASS_WORDS, *FAIL_WORDS))
        verdicts = _grades(found, VERDICT_KEYS) or _grades(found, worded)
        numbered = _keys_that_say(found, ("label", "verdict"), ("0", "1", "0.0", "1.0"))
        grades = _grades(found, (*_GRADE_KEYS, *numbered)) | into.grader.chosen_in(record)
        score = into.grader.score(place, grades, verdicts)
        if conversation is None:
            return
        recording = Recording(turns=conversation.messages, score=score)
        error = given.get("message") if isinstance(given := record.get("error"), dict) else given
        if isinstance(error, str) and error.strip():
            recording = failed_recording(error, conversation.messages)
        into.add(place, Case(name=conversation.case), conversation.repetition, recording)


def _values(record: dict[str, Any]) -> _Found:
    """By their plain names, the record's own values, and then those of the maps that usually hold more."""
    found: _Found = {}
    for key, value in record.items():
        if value is not None:
            found.setdefault(_field_name(key), ((key,), value))
    for path, holder in [found[it] for it in _HOLDERS if it in found and isinstance(found[it][1], dict)]:
        for key, value in holder.items():
            # There, a name or an id is the holder's own.
            if value is not None and (key not in ("id", "name") or path[0] in ("metadata", "meta")):
                found.setdefault(_field_name(key), ((*path, key), value))
    return found


def _grades(found: _Found, keys: Sequence[str]) -> Grades:
    return dict(grade for key in keys if key in found for grade in grades_in(key, *found[key]).items())


def _keys_that_say(found: _Found, keys: Sequence[str], words: Sequence[str]) -> list[str]:
    return [key for key in keys if key in found and str(found[key][1]).lower() in words]
