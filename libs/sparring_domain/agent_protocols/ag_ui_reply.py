"""Folds the events of an AG-UI run into the thread's new messages and its state. Pure."""

from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.agents.error_replies import ReportedError
from sparring_domain.agents.round_reply import RoundReply, reply_of_messages
from sparring_providers.messages import ModelCall, read_usage
from sparring_runtime.text import json_text

Json = dict[str, Any]

_THOUGHTS = ("REASONING_MESSAGE_CONTENT", "REASONING_MESSAGE_CHUNK", "THINKING_TEXT_MESSAGE_CONTENT")


class RunEvents:
    def __init__(self, sent: list[Json], state: Any, events: list[Json]) -> None:
        """Raises ValueError or ReportedError."""
        self.state = state
        self.interrupts: list[Json] = []
        self._sent = sent
        self._streamed: dict[str, Json] = {}
        self._snapshot: list[Json] | None = None
        self._calls: dict[str, Json] = {}
        self._message_id = self._call_id = ""
        self._thoughts: list[str] = []
        self._end: Json | None = None
        for event in events:
            self._take(event.get("type", ""), event)
        if self._end is None:
            raise ValueError("its stream has no RUN_FINISHED event")
        # The server knows a message by the id in its snapshot.
        self.messages: list[Json] = self._snapshot or list(self._streamed.values())

    def _take(self, kind: str, event: Json) -> None:
        if kind.startswith("TEXT_MESSAGE_"):
            self._message_id = event.get("messageId") or self._message_id
            message = self._message(self._message_id)
            message |= {key: event[key] for key in ("role", "name") if event.get(key)}
            message["content"] = message.get("content", "") + (event.get("delta") or "")
        elif kind in ("TOOL_CALL_START", "TOOL_CALL_ARGS", "TOOL_CALL_CHUNK"):
            self._take_call(kind, event)
        elif kind == "TOOL_CALL_RESULT":
            result = {"role": "tool", "toolCallId": event["toolCallId"], "content": event["content"]}
            self._message(_unused(event.get("messageId"), self._streamed)).update(result)
        elif kind in _THOUGHTS:
            self._thoughts.append(event.get("delta") or "")
        elif kind == "MESSAGES_SNAPSHOT":
            self._snapshot = self._new_in(event["messages"])
        elif kind == "STATE_SNAPSHOT":
            self.state = event["snapshot"]
        elif kind == "STATE_DELTA":
            self.state = _patched(self.state, event["delta"])
        elif kind == "RUN_ERROR":
            raise ReportedError(event)
        elif kind == "RUN_FINISHED":
            outcome = event.get("outcome") or {}
            if outcome.get("type") == "cancelled":
                raise ReportedError("its run was cancelled")
            self._end, self.interrupts = event, outcome.get("interrupts") or []

    def _message(self, key: str) -> Json:
        return self._streamed.setdefault(key, {"id": key, "role": "assistant"})

    def _take_call(self, kind: str, event: Json) -> None:
        key = self._call_id = event.get("toolCallId") or self._call_id
        if kind == "TOOL_CALL_START" or key not in self._calls:
            function = self._calls[key] = {"name": event["toolCallName"], "arguments": ""}
            parent = self._message(event.get("parentMessageId") or _unused(key, self._streamed))
            parent.setdefault("toolCalls", []).append({"id": key, "type": "function", "function": function})
        self._calls[key]["arguments"] += event.get("delta") or ""

    def _new_in(self, snapshot: list[Json]) -> list[Json]:
        start = max((at + 1 for at, it in enumerate(snapshot) if it["role"] == "user"), default=0)
        sent = {it["id"] for it in self._sent}
        return [it for it in snapshot[start:] if it["id"] not in sent]

    def reply(self, history: Sequence[Turn]) -> RoundReply:
        assert self._end is not None
        said = [it for message in self._said() for it in _in_openai_form(message)]
        said += [
            {"role": "assistant", "content": it["message"]} for it in self.interrupts if it.get("message")
        ]
        if not said and (result := self._end.get("result")) is not None:
            said = [
                {"role": "assistant", "content": result if isinstance(result, str) else json_text(result)}
            ]
        if not said:
            raise ValueError("its run finished with no message")
        reply = reply_of_messages({"messages": said}, history)
        reply.turns[-1].thoughts += "".join(self._thoughts)
        reply.model_calls = [
            ModelCall(read_usage(it), it.get("model") or "", it.get("provider") or "", 0)
            for it in self._end.get("usage") or ()
        ]
        return reply

    def _said(self) -> list[Json]:
        """What was streamed, and what only a snapshot shows."""
        streamed, snapshot = list(self._streamed.values()), self._snapshot or []
        unstreamed = {
            call["id"] for it in snapshot for call in it.get("toolCalls") or ()
        } - self._calls.keys()
        answered = {it.get("toolCallId") for it in streamed}
        missed = []
        for it in snapshot:
            if calls := [call for call in it.get("toolCalls") or () if call["id"] in unstreamed]:
                missed.append({"role": "assistant", "toolCalls": calls})
            elif it["role"] == "tool" and it["toolCallId"] not in answered:
                missed.append(it)
        if not any(it["role"] == "assistant" and it.get("content") for it in streamed):
            missed += [
                {"role": "assistant", "content": it["content"]}
                for it in snapshot
                if it["role"] == "assistant" and it.get("content")
            ]
            return streamed + missed
        place = len(streamed) - (streamed[-1]["role"] == "assistant" and "toolCalls" not in streamed[-1])
        return streamed[:place] + missed + streamed[place:]


def _unused(key: str | None, taken: dict[str, Json]) -> str:
    return key if key and key not in taken else str(uuid4())


def _in_openai_form(message: Json) -> list[Json]:
    if message["role"] == "tool":
        return [{"role": "tool", "tool_call_id": message["toolCallId"], "content": message["content"]}]
    calls = [
        call | {"function": call["function"] | {"arguments": call["function"]["arguments"] or "{}"}}
        for call in message.get("toolCalls", ())
    ]
    if message["role"] != "assistant" or not (calls or message.get("content")):
        return []
    named = {"name": message["name"]} if message.get("name") else {}
    return [{"role": "assistant", "content": message.get("content") or None, "tool_calls": calls} | named]


def _patched(state: Any, operations: list[Json]) -> Any:
    from jsonpath import JSONPatch, JSONPatchError

    try:
        # In a list, since the library would parse a state that is text.
        inner = [it | {key: f"/0{it[key]}" for key in ("path", "from") if key in it} for it in operations]
        patched: Any = JSONPatch(inner).apply([state])
    except JSONPatchError as error:
        raise ValueError(f"its STATE_DELTA does not fit the state: {error}") from None
    return patched[0]
