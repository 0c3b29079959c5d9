"""What a provider wants back with its own turns, such as signed or encrypted reasoning. Pure."""

import json
import re
from collections.abc import Mapping
from hashlib import sha256
from typing import Any
from urllib.parse import urlsplit

from sparring.v1.conversation_pb2 import ProviderState, Turn
from sparring_providers.models.api_choice import Api
from sparring_providers.models.attempt_errors import AttemptError
from sparring_providers.models.hosts import host_of
from sparring_providers.models.parameters import NOT_TAKEN
from sparring_providers.models.providers import Route
from sparring_providers.models.responses_api import OUTPUT_ITEMS
from sparring_runtime.text import json_text

Message = dict[str, Any]

# LiteLLM's for Claude and for Responses, OpenRouter's, and that of Gemini's OpenAI address.
_SIGNED = ("thinking_blocks", "reasoning_items", "reasoning_details", "extra_content")
# DeepSeek's and Kimi's, vLLM's and Groq's, and Ollama's. Beside a signed form they only repeat its words.
_PLAIN = ("reasoning_content", "reasoning", "thinking")
_OWN_FIELDS = "provider_specific_fields"
_ALL = frozenset({*_SIGNED, *_PLAIN, _OWN_FIELDS, "tool_calls"})
# LiteLLM appends Gemini's signature to a call's id, where the judge and the reports would see it.
_SIGNATURE_IN_ID = "__thought__"
# What Gemini documents for a call that it did not make itself.
_UNSIGNED = {"google": {"thought_signature": "skip_thought_signature_validator"}}
_WANTS_REASONING = re.compile(r"reasoning_content.{0,40}(passed back|missing)|missing.{1,3}reasoning_c", re.I)
_WANTS_SIGNATURE = re.compile(r"missing a .?thought_signature")
_NOT_ITS_OWN = re.compile(
    r"invalid_encrypted_content|(invalid|corrupted) .?(thought )?signature|Item with id .rs_\w+. not found",
    re.IGNORECASE,
)


def is_state_refused(error: AttemptError) -> bool:
    """As when a run is resumed with the key of another account."""
    return error.status in (400, 404) and bool(_NOT_ITS_OWN.search(error.body))


class ProviderStates:
    """Of one model at one address. Behind a gateway, another model may be another company's."""

    def __init__(self, route: Route) -> None:
        # A digest, since the name and the address can come from `${NAME}`, whose value is never stored.
        path = urlsplit(route.base_url).path.rstrip("/")
        place = f"{host_of(route.base_url)}{path} {route.model}".encode(errors="replace")
        self._source = f"{route.provider}:{sha256(place).hexdigest()[:16]}"
        self._wants_reasoning = route.provider == "deepseek"
        self._wants_signature = False
        self._refused_fields: set[str] = set()

    def take(self, api: Api, reply: dict[str, Any], turn: Turn) -> None:
        """Moves the state of a reply that was read as `turn` into `turn.provider_state`."""
        if "choices" not in reply and api is Api.RESPONSES:
            state = _of_items(reply.get("output") or [])
        else:
            state = _of_message((reply["choices"][0] if "choices" in reply else reply)["message"], turn)
        if state:
            turn.provider_state.source = self._source_of(api)
            turn.provider_state.state_json = json_text(state)

    def attach(self, api: Api, messages: list[Message], states: Mapping[int, ProviderState]) -> list[Message]:
        """`states` is by place in `messages`. Another source's are left out."""
        if not (states or self._wants_reasoning or self._wants_signature):
            return messages
        source = self._source_of(api)
        own = {place: _stored(it.state_json) for place, it in states.items() if it.source == source}
        return [
            self._with_state(api, message, own.get(place, {})) if message["role"] == "assistant" else message
            for place, message in enumerate(messages)
        ]

    def learn(self, sent: list[Message], error: AttemptError) -> bool:
        """True when the provider asked for a field that `sent` lacks, or refused one that it has."""
        if error.status not in (400, 422):
            return False
        said, own = error.body, [it for it in sent if it["role"] == "assistant"]
        if _WANTS_REASONING.search(said) and "reasoning_content" not in self._refused_fields:
            self._wants_reasoning = True
            return any("reasoning_content" not in it for it in own)
        if _WANTS_SIGNATURE.search(said):
            self._wants_signature = True
            return any("extra_content" not in it["tool_calls"][0] for it in own if "tool_calls" in it)
        held = {name for it in own for name in it}.intersection((*_SIGNED, *_PLAIN, _OWN_FIELDS))
        refused = {name for name in held if re.search(rf"messages\b.*\b{name}\b", said)}
        if refused and NOT_TAKEN.search(said):
            self._refused_fields |= refused
            return True
        return False

    def _source_of(self, api: Api) -> str:
        return f"{self._source}:{api.name.lower()}"

    def _with_state(self, api: Api, message: Message, state: Message) -> Message:
        added = state.pop("tool_calls", None)
        sent = message | state
        if added and len(added) == len(message.get("tool_calls", ())):
            sent["tool_calls"] = [
                call | more for call, more in zip(message["tool_calls"], added, strict=True)
            ]
        # A fork may hold turns that this provider did not give.
        if self._wants_reasoning and api is Api.CHAT:
            sent.setdefault("reasoning_content", "")
        if self._wants_signature and "tool_calls" in sent:
            first, *others = sent["tool_calls"]
            sent["tool_calls"] = [{"extra_content": _UNSIGNED} | first, *others]
        return {name: value for name, value in sent.items() if name not in self._refused_fields}


def _stored(state_json: str) -> Message:
    """A recording from a client may hold anything here, so only what `take` could have kept is read."""
    try:
        state = json.loads(state_json)
        kept = {name: state[name] for name in (*_SIGNED, _OWN_FIELDS) if name in state}
        kept |= {name: state[name] for name in (*_PLAIN, "content") if isinstance(state.get(name), str)}
        if OUTPUT_ITEMS in state:
            kept[OUTPUT_ITEMS] = list(state[OUTPUT_ITEMS])
        return kept | {"tool_calls": [_of_call(call) for call in state.get("tool_calls", ())]}
    except (ValueError, TypeError, AttributeError, RecursionError):
        return {}


def _of_items(items: list[Message]) -> Message:
    """A reasoning item is taken back only with the items that followed it, so all are kept."""
    if not any(it.get("type") == "reasoning" or it.get("phase") for it in items):
        return {}
    if items[-1].get("type") == "reasoning":
        return {}
    return {OUTPUT_ITEMS: [{name: value for name, value in it.items() if value is not None} for it in items]}


def _of_message(message: Message, turn: Turn) -> Message:
    if _ALL.isdisjoint(message):
        return {}
    state = {name: message[name] for name in _SIGNED if message.get(name)}
    if not state:
        state = {name: message[name] for name in _PLAIN if isinstance(message.get(name), str)}
    if not state and turn.tool_calls and turn.thoughts and isinstance(message.get("content"), str):
        # It thinks in its text, and goes on from that thought after the tool's result.
        state = {"content": message["content"]}
    if signatures := _own_field(message, "thought_signatures"):
        state[_OWN_FIELDS] = {"thought_signatures": signatures}
    calls = [_of_call(call) for call in message.get("tool_calls") or ()]
    if any(calls) and len(calls) == len(turn.tool_calls):
        state["tool_calls"] = calls
    for call in turn.tool_calls:
        call.id = call.id.partition(_SIGNATURE_IN_ID)[0]
    return state


def _of_call(call: Message) -> Message:
    state = {"extra_content": call["extra_content"]} if call.get("extra_content") else {}
    in_id = str(call.get("id")).partition(_SIGNATURE_IN_ID)[2]
    if signature := _own_field(call, "thought_signature") or in_id:
        state[_OWN_FIELDS] = {"thought_signature": signature}
    return state


def _own_field(holder: Message, name: str) -> Any:
    fields = holder.get(_OWN_FIELDS)
    return fields.get(name) if isinstance(fields, dict) else None
