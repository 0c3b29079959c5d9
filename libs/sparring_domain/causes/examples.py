"""How one conversation shows a cause."""

from collections.abc import Sequence
from typing import Any

from sparring.v1.cause_pb2 import Cause, CauseExample
from sparring_domain.causes.symptoms import CauseKind, Conversation, Symptom
from sparring_domain.causes.wordings import content_words
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import gist, shorten, speaker
from sparring_providers.models.tool_arguments import ABSENT
from sparring_runtime.text import json_text

_DETAIL_WIDTH = 400
_QUOTE_WIDTH = 200


def example_of(cause: Cause, conversation: Conversation, symptoms: Sequence[Symptom]) -> CauseExample:
    own = (it for it in symptoms if cause.id in (it.pattern.id, it.pattern.general().id))
    if (symptom := _in_group(cause, symptoms) if cause.member_ids else next(own, None)) is None:
        return example_at(conversation, None, "")
    if symptom.difference is None:
        is_folded = symptom.pattern.id != cause.id
        return example_at(conversation, symptom.turn, symptom.detail or symptom.pattern.title * is_folded)
    path, expected, actual = symptom.difference
    expected, actual = _value(expected), _value(actual)
    detail = f"{path or 'it'} is {actual or 'absent'}; expected {expected or 'none'}"
    example = example_at(conversation, symptom.turn, detail)
    example.path, example.expected, example.actual = shorten(path, _QUOTE_WIDTH), expected, actual
    return example


def _in_group(group: Cause, symptoms: Sequence[Symptom]) -> Symptom | None:
    """Of the group's members that it shows, the one whose words are most like the group's."""
    if group.kind != CauseKind.REASON:
        return next((it for it in symptoms if (like := it.pattern.template()) and like.id == group.id), None)
    # A large group lists only some of its members.
    members = [it for it in symptoms if it.pattern.id in group.member_ids] or [
        it for it in symptoms if it.reason or it.code
    ]
    words = content_words(group.title)
    return max(members, key=lambda it: len(words & content_words(f"{it.code} {it.reason}")), default=None)


def example_at(conversation: Conversation, index: int | None, detail: str) -> CauseExample:
    """With no `index`, it points to the agent's last turn, or to where an error broke it off."""
    example = CauseExample(
        case_name=conversation.case.name,
        repetition=conversation.repetition,
        conversation_id=conversation.id,
        detail=shorten(detail, _DETAIL_WIDTH),
    )
    if turns := conversation.turns:
        spoken = [it for it in turns if it.role == "assistant" and conversation.status != ResultStatus.ERROR]
        turn = next((it for it in turns if it.index == index), (spoken or turns)[-1])
        example.turn, example.speaker, example.quote = turn.index, speaker(turn), gist(turn, _QUOTE_WIDTH)
    return example


def _value(value: Any) -> str:
    return "" if value is ABSENT else shorten(json_text(value), _QUOTE_WIDTH)
