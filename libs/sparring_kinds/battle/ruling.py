"""The judge's choice between two agents: its form, and how it is read. It is never guessed."""

import re
from typing import Any

from sparring.v1.battle_pb2 import Ruling
from sparring_domain.judging.errors import Unreadable
from sparring_domain.judging.reply_json import objects_in
from sparring_kinds.prompts import answer_format
from sparring_runtime.text import pack, unpack

_FIELDS = {"justification": {"type": "string"}, "winner": {"type": "string", "enum": ["A", "B", "tie"]}}
FORM = answer_format("ruling", _FIELDS)

_CHOICES = {"a": "first", "first": "first", "b": "second", "second": "second", "tie": "tie", "draw": "tie"}
_TITLE = re.compile(r"\A(?:agent|conversation|speaker)[ _]")


def read_ruling(reply: str | None) -> Ruling:
    """The one choice in a packed reply, however it is wrapped. Raises Unreadable with the cause."""
    if not reply or reply.isspace():
        raise Unreadable("it is empty")
    rulings = [_ruling(found) for found in objects_in(unpack(reply), "winner")]
    if not rulings:
        raise Unreadable('it holds no complete JSON object with "winner"')
    if len({it.choice for it in rulings}) > 1:
        raise Unreadable("it names two different winners")
    return rulings[0]


def _ruling(found: dict[str, Any]) -> Ruling:
    winner, reason = found["winner"], found.get("justification")
    choice = _CHOICES.get(_TITLE.sub("", winner.strip().lower())) if isinstance(winner, str) else None
    if choice is None:
        raise Unreadable('its "winner" is not "A", "B" or "tie"')
    return Ruling(choice=choice, reason=pack(reason) if isinstance(reason, str) else "")
