"""Replaces each key in an agent's replies with a placeholder, and gives the agent its own back."""

from collections.abc import Callable
from copy import copy
from functools import partial

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.agents.transcript import Transcript
from sparring_providers.models.echoes import current_echoes, placeholder_for, with_keys
from sparring_providers.models.masking import Mask, json_numbers, replace_spans
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import json_text


def mask_turn(turn: Turn, mask: Mask) -> None:
    if turn.tool_calls or turn.context or mask.is_in(turn.content) or mask.is_in(turn.thoughts):
        _change_texts(turn, partial(mask.over_text, mark=placeholder_for), partial(_masked_json, mask=mask))


def with_own_keys(transcript: Transcript, secrets: Secrets, url: str) -> Transcript:
    """Restores the secrets that the agent itself said first, if its host may be sent them."""
    echoes = current_echoes.get()
    if not (echoes and echoes.keys):
        return transcript
    first_said_by: dict[str, str] = {}
    for message in transcript.messages:
        for found in echoes.placeholders_in(json_text(message)):
            first_said_by.setdefault(echoes.keys[found[0]], message["role"])
    own = {key for key, role in first_said_by.items() if role != "user" and secrets.may_send(key, url)}
    restored = partial(with_keys, may_see=own.__contains__)
    seen = copy(transcript)
    seen.messages, seen.turns = restored(transcript.messages), [copy(it) for it in transcript.turns]
    for turn in seen.turns:
        _change_texts(turn, restored, restored)
    return seen


def _change_texts(turn: Turn, change: Callable[[str], str], change_json: Callable[[str], str]) -> None:
    if turn.content:
        turn.content = change(turn.content)
    turn.thoughts = change(turn.thoughts)
    turn.context[:] = [change(passage) for passage in turn.context]
    for call in turn.tool_calls:
        call.arguments = change_json(call.arguments)
        if call.tool_result_json:
            call.tool_result_json = change_json(call.tool_result_json)


def _masked_json(text: str, mask: Mask) -> str:
    """A number stays one, for the tool that takes it. It is masked when it is recorded."""
    if not mask.is_in(text):
        return text
    numbers = [it for it in json_numbers(text) if mask.is_in(it[0])]
    found = (it for it in mask.matches(text) if not any(n.start() <= it.start() < n.end() for n in numbers))
    return replace_spans(text, ((*it.span(), placeholder_for(it[0])) for it in found))
