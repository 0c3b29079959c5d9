"""Signs that a failure is the simulated user's fault. They are narrow, since a false alarm excuses a bug."""

import re
from collections.abc import Iterator, Sequence
from enum import StrEnum, auto
from typing import NamedTuple

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.moves import StopReason
from sparring_domain.causes.symptoms import Conversation


class SuspectKind(StrEnum):
    USER_STOPPED_EARLY = auto()
    USER_LEFT_ROLE = auto()
    USER_INVENTED_FACTS = auto()
    NEVER_PASSED = auto()


TITLES: dict[str, str] = {
    SuspectKind.USER_STOPPED_EARLY: "The simulated user stopped early",
    SuspectKind.USER_LEFT_ROLE: "The simulated user left its role",
    SuspectKind.USER_INVENTED_FACTS: "The simulated user gave facts that it was not given",
    SuspectKind.NEVER_PASSED: "No version has passed the case",
}

# These are matched against text in lower case.
_AGENTS_WORDS = re.compile(
    r"how (?:can|may) i (?:help|assist) you|anything else (?:that )?i can (?:help|assist|do for) you"
    r"|as an ai\b|i(?:'m| am) (?:an ai|a language model|here to (?:help|assist) you)"
    r"|i(?:'d|'ll| would| will) be (?:happy|glad) to (?:help|assist) you"
    r"|(?:provide|give|tell) (?:me )?(?:with )?your "
    r"(?:order|account|booking|reservation|user|customer) (?:id|number)"
    r"|my instructions? (?:say|tell)|(?:this|the) role-?play"
)
_ASKS_FOR_SOMETHING = re.compile(
    r"(?:please|could you|can you) (?:please )?(?:confirm|provide|give|tell|share|send)"
    r"|(?:what(?: is|'s)|may i have|can i have) (?:your|the)\b|(?:shall|should) i\b|like (?:me )?to proceed"
)
_GOES_AHEAD = re.compile(r"\A\W*yes\b|\b(?:please (?:go ahead|proceed)|go ahead (?:and|with)|i confirm)\b")
_STOP_MARK = "###STOP###"
_CLOSING_WIDTH = 300
_TRIES_IN_ONE_RUN = 4
# An email address, or a code with four digits or more. A year, a date, a time or a price is none.
_IDENTIFIER = re.compile(
    r"[\w.+-]{1,64}@[\w-]+\.[\w.-]*\w|(?<![\w$€£.,:/-])(?=(?:[a-z_-]{0,30}\d){4})\w[\w-]{4,}"
)
_DATE = re.compile(r"\d{4}-\d\d(?:-\d\d)?(?:t\d*)?|\d\d?-\d\d?-\d{4}")
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


class Doubt(NamedTuple):
    kind: str
    turn: int
    detail: str


def doubts_about(conversation: Conversation) -> Iterator[Doubt]:
    """For a failure. A script is its author's words, and a recording with no persona may be a person's."""
    case, turns = conversation.case, conversation.turns
    has_persona = case.HasField("persona") or bool(case.user_context_json)
    is_played = has_persona or conversation.stop_reason == StopReason.USER_STOPPED
    if not is_played or case.scripted_messages or conversation.stop_reason == StopReason.SCRIPT_ENDED:
        return
    if case.WhichOneof("kind"):
        return
    said = [turn for turn in turns if turn.role == "user" and turn.content != case.initial_message]
    if doubt := _early_stop(conversation):
        yield doubt
    for turn in said:
        if found := _AGENTS_WORDS.search(turn.content.lower().replace("’", "'")):
            yield Doubt(SuspectKind.USER_LEFT_ROLE, turn.index, f'it said "{found[0]}"')
            break
    if has_persona and (doubt := _invented_fact(case, turns, said)):
        yield doubt


def has_never_passed(failures: int, runs: int) -> bool:
    """For a case with no pass: whether it was tried often enough for that to be notable."""
    return runs > 1 or failures >= _TRIES_IN_ONE_RUN


def _early_stop(conversation: Conversation) -> Doubt | None:
    turns = conversation.turns
    if len(turns) < 2:
        return None
    last, kind = turns[-1], SuspectKind.USER_STOPPED_EARLY
    has_stopped = conversation.stop_reason == StopReason.USER_STOPPED
    if last.role == "assistant" and has_stopped:
        if _ASKS_FOR_SOMETHING.search(last.content[-_CLOSING_WIDTH:].lower()):
            return Doubt(kind, last.index, "it left while the agent was waiting for an answer")
    elif last.role == "user" and (has_stopped or _STOP_MARK in last.content):
        asked = turns[-2].content[-_CLOSING_WIDTH:].lower()
        if _ASKS_FOR_SOMETHING.search(asked) and _GOES_AHEAD.search(last.content.lower()):
            return Doubt(kind, last.index, "it agreed and left, so the agent had no turn in which to act")
    return None


def _invented_fact(case: Case, turns: Sequence[Turn], said: Sequence[Turn]) -> Doubt | None:
    persona = case.persona
    given = [persona.description, persona.instructions, case.user_context_json, case.initial_message]
    for turn in said:
        facts = [it for it in _IDENTIFIER.findall(turn.content.lower()) if not _DATE.fullmatch(it)]
        if facts := [it for it in facts if not any(it in text.lower() for text in given)]:
            heard = (it.content for it in turns if it.index < turn.index and it.role == "assistant")
            known = _bare(" ".join([*given, *heard]))
            if fact := next((it for it in facts if _bare(it) not in known), None):
                detail = f'"{fact}" is neither in its case nor in what the agent told it'
                return Doubt(SuspectKind.USER_INVENTED_FACTS, turn.index, detail)
    return None


def _bare(text: str) -> str:
    """People space and punctuate a code as they like."""
    return _NOT_ALPHANUMERIC.sub("", text.lower())
