"""What a model is asked about a cause, and what is kept of its reply. Pure."""

import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from sparring.v1.cause_pb2 import Advice, Cause, CauseExample
from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Agent
from sparring_domain.causes.examples import example_at
from sparring_domain.causes.symptoms import Conversation
from sparring_domain.judging.errors import Unreadable
from sparring_domain.judging.reply_json import objects_in
from sparring_domain.wording import shorten, speaker
from sparring_providers.messages import split_thoughts
from sparring_runtime.text import json_text, pack, unpack

_NUMBER, _TEXT = {"type": "integer"}, {"type": "string"}
_QUOTE = {"conversation": _NUMBER, "turn": _NUMBER, "text": _TEXT}
_QUOTE_SCHEMA = {"type": "object", "properties": _QUOTE, "required": [*_QUOTE], "additionalProperties": False}
REPLY_FIELDS = {"quotes": {"type": "array", "items": _QUOTE_SCHEMA}, "name": _TEXT, "fix": _TEXT}

# In characters. They bound what one call can cost.
_PROMPT, _TRANSCRIPT, _TURN, _DESCRIPTION = 8000, 12_000, 1200, 400
_MOST_TOOLS = 40
_NAME, _FIX, _QUOTED = 120, 1200, 300
_MOST_QUOTES = 5
# A shorter quote would be found anywhere. It must then be the whole turn.
_SHORTEST_QUOTE = 8
_MARKS = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")


def advice_request(cause: Cause, conversations: Sequence[Conversation], agent: Agent) -> tuple[str, str]:
    """The instructions and the material. `conversations` are those of the cause's examples."""
    tools = sorted(agent.tools, key=lambda it: it.name != cause.tool)[:_MOST_TOOLS]
    material = {
        "cause": cause.title,
        "failures_that_show_it": cause.failed_count,
        "passes_that_show_it": cause.passed_count,
        "agent_prompt": shorten(agent.system_prompt, _PROMPT) or None,
        "agent_tools": {it.name: shorten(it.description, _DESCRIPTION) for it in tools},
        "examples": [
            {
                "conversation": number,
                "shows_at_turn": example.turn if example.HasField("turn") else None,
                "what_is_wrong": example.detail or None,
                "a_passing_conversation_instead": example.divergence.passed_action or None,
                "turns": _turns_around(conversation.turns, example.turn),
            }
            for number, (example, conversation) in enumerate(
                zip(cause.examples, conversations, strict=True), 1
            )
        ],
    }
    return (files("sparring_domain.causes") / "advice.txt").read_text(encoding="utf-8"), json_text(material)


def read_advice_reply(reply: str, model: str, conversations: Sequence[Conversation]) -> Advice:
    """Raises Unreadable."""
    answers = list(objects_in(unpack(split_thoughts(reply)[0]), "fix", str))
    if not answers:
        raise Unreadable('it is not a JSON object with a "fix"')
    answer = answers[-1]
    name, fix = (pack(it) if isinstance(it := answer.get(key), str) else "" for key in ("name", "fix"))
    if not (name.strip() and fix.strip()):
        raise Unreadable('its "name" or its "fix" is empty')
    advice = Advice(model=model, name=shorten(name, _NAME), fix=shorten(fix, _FIX))
    given = answer.get("quotes") or []
    for quote in (given if isinstance(given, list) else [given])[:_MOST_QUOTES]:
        if not (found := _verified(quote, conversations)):
            advice.dropped_quote_count += 1
        elif found not in advice.quotes:
            advice.quotes.append(found)
    return advice


def _verified(quote: Any, conversations: Sequence[Conversation]) -> CauseExample | None:
    """Only in the turn that it names. White space and the shape of quotation marks may differ."""
    if not isinstance(quote, dict) or not isinstance(text := quote.get("text"), str):
        return None
    numbered = {str(number): it for number, it in enumerate(conversations, 1)}
    conversation = numbered.get(str(quote.get("conversation")))
    turns = (
        (it for it in conversation.turns if str(it.index) == str(quote.get("turn"))) if conversation else ()
    )
    wanted = shorten(pack(text), len(text) * 8).strip(".\u2026 ").translate(_MARKS)
    for turn in turns:
        said = _text_of(turn, 2**24)
        start = said.translate(_MARKS).find(wanted)
        is_whole = re.sub(r"\W", "", wanted) == re.sub(r"\W", "", said)
        if conversation and wanted and start >= 0 and (len(wanted) >= _SHORTEST_QUOTE or is_whole):
            example = example_at(conversation, turn.index, "")
            example.quote = shorten(said[start : start + len(wanted)], _QUOTED)
            return example
    return None


def _turns_around(turns: Sequence[Turn], index: int) -> list[dict[str, Any]]:
    """As many as fit: the first, and then the nearest to the one that shows the cause."""
    kept, room = [], _TRANSCRIPT
    for turn in sorted(turns, key=lambda it: (it.index != turns[0].index, abs(it.index - index))):
        text = _text_of(turn, _TURN)
        if (room := room - len(text) - len('{"turn":10,"speaker":"agent","text":""}')) < 0:
            break
        kept.append((turn.index, speaker(turn), text))
    return [{"turn": number, "speaker": who, "text": text} for number, who, text in sorted(kept)]


def _text_of(turn: Turn, width: int) -> str:
    calls = (f"[calls {call.name}({call.arguments})]" for call in turn.tool_calls)
    return shorten(" ".join([*calls, turn.content]), width)
