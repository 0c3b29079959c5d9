"""What `chat` and `channel` share."""

from collections.abc import Iterator

from sparring.cli.calls import Api
from sparring.v1.chat_service_pb2 import ChatMessage
from sparring.v1.chat_service_pb2_grpc import ChatServiceStub
from sparring_domain.wording import inert, shorten

CHATS = Api(ChatServiceStub, ["resource", "channels"])
_WIDTH = 160


def tool_lines(message: ChatMessage) -> Iterator[str]:
    for turn in message.turns:
        for call in turn.tool_calls:
            yield inert(f"  calls {call.name} {shorten(call.arguments, _WIDTH)}")
        if turn.role == "tool":
            yield inert(f"  gets {shorten(turn.content, _WIDTH)}")
