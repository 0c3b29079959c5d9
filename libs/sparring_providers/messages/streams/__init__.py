"""Joins a vendor's stream of events into what it would have sent whole."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from sparring_providers.messages.streams.ag_ui import AgUiStream
from sparring_providers.messages.streams.anthropic import AnthropicStream
from sparring_providers.messages.streams.gemini import GeminiStream
from sparring_providers.messages.streams.langchain import LangChainStream
from sparring_providers.messages.streams.openai_chat import ChatStream
from sparring_providers.messages.streams.openai_responses import ResponsesStream
from sparring_providers.messages.streams.vercel import VercelStream


class _Stream(Protocol):
    def take(self, event: dict[str, Any]) -> bool:
        """False for an event that is not this vendor's."""

    def whole(self) -> list[Any]:
        """For `read_response`."""


@dataclass(frozen=True, slots=True)
class JoinedStream:
    # For `read_response`.
    whole: list[Any]
    # The places of the events that no vendor's stream has.
    others: list[int]


def join_stream(events: Iterable[Any]) -> JoinedStream:
    streams: list[_Stream] = [
        ChatStream(),
        ResponsesStream(),
        AnthropicStream(),
        GeminiStream(),
        VercelStream(),
        AgUiStream(),
        LangChainStream(),
    ]
    others = [place for place, event in enumerate(events) if not _is_taken(event, streams)]
    return JoinedStream([item for stream in streams for item in stream.whole()], others)


def _is_taken(event: Any, streams: list[_Stream]) -> bool:
    # LangGraph pairs each chunk with its metadata.
    is_pair = isinstance(event, list) and len(event) == 2 and isinstance(event[1], dict)
    if is_pair and "langgraph_node" in event[1]:
        event = event[0]
    return isinstance(event, dict) and any(stream.take(event) for stream in streams)
