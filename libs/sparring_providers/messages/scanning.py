"""Finds tool calls and results anywhere in a body of a service's own design."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring_providers.messages.errors import Path, UnreadableMessage, kind_of
from sparring_providers.messages.message import CALLS_KEY, read_part
from sparring_providers.messages.pieces import Piece, Result, call, first_of, result, type_of
from sparring_providers.messages.reading import read_messages
from sparring_providers.messages.shapes import langchain, openai_chat
from sparring_runtime.text import json_text, load_json, unpack

_ABOUT_TOOLS = re.compile(
    r"(?:on[_.-])?(?:tool|function)(?:$|[_.: -]?(?:call|use|start|invo|exec|res|out|end|input|err))", re.I
)
_ENDING = re.compile(r"res|out|end|done|complete|finish|err", re.IGNORECASE)
_TOOL_NAMES = ("tool", "tool_name", "toolName")
# What the agent could call or has read, and what it reports about tokens.
_SKIPPED = frozenset({"tools", "functions", "tool_choice", "context", "usage", "logprobs"})


def is_about_tools(kind: str) -> bool:
    """For the name or the type of an event, such as `tool_call` or `on_tool_end`."""
    return _ABOUT_TOOLS.match(kind) is not None


@dataclass(slots=True)
class ToolScan:
    # Cuts the earlier rounds from a list of messages.
    this_round: Callable[[list[Turn]], list[Turn]]
    # What was read already, and is passed over.
    known: Any = None
    # One list for each place in which some were found. A call may be in several.
    found: list[list[ToolCall | Result]] = field(default_factory=list)
    # Whether there is a list for calls, though it may be empty.
    has_list: bool = False
    # Where there are calls that could not be read, or not in full, and why.
    unread: str = ""

    def body(self, value: Any) -> None:
        try:
            self._scan(value, ())
        except RecursionError:
            self.unread = "the reply is nested too deeply"

    def events(self, events: Iterable[tuple[str, Any]]) -> None:
        """Each with its name. Events that are themselves calls follow one another, and are not copies."""
        sequence: list[ToolCall | Result] = []
        for name, value in events:
            before = len(self.found)
            if isinstance(value, dict) and is_about_tools(name) and "type" not in value:
                value = value | {"type": name}
            elif is_about_tools(name) and not isinstance(value, dict):
                value = {"tool_calls": value}
            self.body(value)
            if len(self.found) == before + 1 and len(self.found[-1]) == 1:
                sequence += self.found.pop()
        self.found.insert(0, sequence)

    def _scan(self, value: Any, path: Path) -> None:
        if value is self.known or not isinstance(value, dict | list) or self._is_read_as_messages(value):
            return
        if isinstance(value, list):
            before = len(self.found)
            for place, item in enumerate(value):
                self._scan(item, (*path, place))
            self.found[before:] = [[piece for pieces in self.found[before:] for piece in pieces]]
            if not self.found[-1]:
                self.found.pop()
            return
        try:
            if pieces := self._tool_pieces(value):
                self._keep(pieces)
                return
        except UnreadableMessage as error:
            self._cannot_read(error, path)
            return
        for key, item in value.items():
            if CALLS_KEY.fullmatch(key):
                self._listed(item, (*path, key))
            elif key in ("choices", "candidates") and isinstance(item, list):
                self._scan(item[:1], (*path, key))
            elif key not in _SKIPPED or (key == "tools" and _are_calls(item)):
                self._scan(item, (*path, key))

    def _is_read_as_messages(self, value: dict[str, Any] | list[Any]) -> bool:
        first = value[0] if isinstance(value, list) and value else value
        if not isinstance(first, dict):
            return False
        is_langchain = type_of(first) in langchain.ROLES and "content" in first
        if not (is_langchain or "role" in first or "lc" in first):
            return False
        try:
            turns = self.this_round(read_messages(value, checks_results=False))
        except UnreadableMessage:
            return False
        pieces: list[Piece] = []
        for turn in turns:
            pieces += turn.tool_calls
            if turn.role == "tool":
                pieces.append(Result(turn.content, turn.tool_call_id, turn.name))
        self._keep(pieces)
        self.has_list |= isinstance(value, dict) and value.get("tool_calls") == []
        return True

    def _tool_pieces(self, value: dict[str, Any]) -> list[Piece]:
        """The call or result that `value` itself is."""
        kind = type_of(value) or str(first_of(value, "event", "kind") or "")
        if is_about_tools(kind):
            return self._event(value, kind)
        if _is_call(value):
            return openai_chat.tool_call(value)
        is_part = kind or value.keys() & {"functionResponse", "function_response", "toolResult", "toolCallId"}
        if not is_part or not (kind == "" or "tool" in kind or "_call" in kind):
            return []
        return [it for it in read_part(value) or () if isinstance(it, ToolCall | Result)]

    def _event(self, value: dict[str, Any], kind: str) -> list[Piece]:
        if kind == "function" and "arguments" not in json_text(value.get("function", value)):
            # A tool's schema.
            return []
        if any(CALLS_KEY.fullmatch(key) for key in value):
            return []
        inner = first_of(value, "data", "payload", "call", "tool", "content")
        is_result = _ENDING.search(kind) is not None
        fields = inner | value if isinstance(inner, dict) and not is_result else value
        if isinstance(fields.get("tool"), dict):
            fields = {key: item for key, item in fields.items() if key != "tool"}
        if not is_result:
            return openai_chat.tool_call(
                {key: it for key, it in fields.items() if it is not inner or key == "tool"}
            )
        call_id = first_of(fields, "call_id", "tool_call_id", "toolCallId", "tool_use_id", "id")
        output = first_of(fields, "output", "result", "response", "content", "data")
        return [result(call_id, output, first_of(fields, "name", *_TOOL_NAMES))]

    def _listed(self, value: Any, path: Path) -> None:
        self.has_list |= isinstance(value, list)
        if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
            try:
                value = load_json(unpack(value))
            except ValueError:
                self._cannot_read(UnreadableMessage("is not valid JSON"), path)
                return
        # In an echo of a request, `function_call` is the choice that the model was given.
        if not value or value in ("auto", "none"):
            return
        pieces: list[Piece] = []
        for place, entry in enumerate(value if isinstance(value, list) else [value]):
            try:
                pieces += self._entry(entry, path)
            except UnreadableMessage as error:
                self._cannot_read(error, (*path, place) if isinstance(value, list) else path)
        self._keep(pieces)

    def _entry(self, entry: Any, path: Path) -> list[Piece]:
        if isinstance(entry, str) and re.fullmatch(r"[\w.-]{1,128}", entry):
            self._cannot_read(UnreadableMessage("names a tool without its arguments"), path)
            return [call(None, entry, None)]
        if isinstance(entry, list) and len(entry) == 2 and isinstance(entry[0], dict):
            # One of LangChain's intermediate steps: an action and its observation.
            action = entry[0].get("kwargs", entry[0])
            return self._entry(
                action | {"tool_result": entry[1]} if isinstance(action, dict) else action, path
            )
        if not isinstance(entry, dict):
            raise UnreadableMessage(f"a tool call must be an object with a name, not {kind_of(entry)}")
        return openai_chat.tool_call(entry)

    def _keep(self, pieces: list[Piece]) -> None:
        if tool_pieces := [it for it in pieces if isinstance(it, ToolCall | Result)]:
            self.found.append(tool_pieces)

    def _cannot_read(self, error: UnreadableMessage, path: Path) -> None:
        self.unread = self.unread or str(error.under(*path))


def _is_call(value: dict[str, Any]) -> bool:
    if isinstance(first_of(value, *_TOOL_NAMES), str):
        return "toolCallId" not in value and "description" not in value
    return isinstance(value.get("name"), str) and bool(value.keys() & {"arguments", "args"})


def _are_calls(value: Any) -> bool:
    """Under `tools`, some services list what the agent may call, and some what it called."""
    return isinstance(value, list) and any(
        isinstance(it, dict) and "description" not in it and it.keys() & {"arguments", "args", "input"}
        for it in value
    )
