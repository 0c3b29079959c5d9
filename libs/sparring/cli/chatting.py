"""What `chat`, `channel` and `erase chat-user` share."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from google.protobuf.message import Message

    from sparring.v1.agent_service_pb2_grpc import AgentServiceAsyncStub
    from sparring.v1.channel_service_pb2_grpc import ChannelServiceAsyncStub
    from sparring.v1.chat_service_pb2 import ChatMessage
    from sparring.v1.chat_service_pb2_grpc import ChatServiceAsyncStub

_WIDTH = 160


@dataclass(frozen=True)
class Live:
    channels: "ChannelServiceAsyncStub"
    chats: "ChatServiceAsyncStub"
    agents: "AgentServiceAsyncStub"


@asynccontextmanager
async def live_services() -> AsyncIterator[Live]:
    from sparring.cli.session import connect
    from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
    from sparring.v1.channel_service_pb2_grpc import ChannelServiceStub
    from sparring.v1.chat_service_pb2_grpc import ChatServiceStub

    async with connect(["resource", "channels"]) as session:
        channels, resource = map(session.client.channel_to, ("channels", "resource"))
        yield Live(ChannelServiceStub(channels), ChatServiceStub(channels), AgentServiceStub(resource))


async def all_pages(call: Any, request: Any, field: str) -> list[Any]:
    found: list[Any] = []
    while True:
        page = await call(request)
        found += getattr(page, field)
        if not page.next_page_token:
            return found
        request.page_token = page.next_page_token


def as_row(message: "Message") -> dict[str, Any]:
    from google.protobuf.json_format import MessageToDict

    return MessageToDict(message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True)


def tool_lines(message: "ChatMessage") -> Iterator[str]:
    from sparring_domain.wording import inert, shorten

    for turn in message.turns:
        for call in turn.tool_calls:
            yield inert(f"  calls {call.name} {shorten(call.arguments, _WIDTH)}")
        if turn.role == "tool":
            yield inert(f"  gets {shorten(turn.content, _WIDTH)}")
