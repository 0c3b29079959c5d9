"""Talks to an endpoint over a WebSocket: one connection for each conversation, and a frame for each round."""

import asyncio
from contextlib import AsyncExitStack, suppress
from functools import partial
from typing import Any

from aiohttp import ClientError, ClientWebSocketResponse, WSMsgType

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case
from sparring_domain.agent_protocols.kinds import WebSocketAgent
from sparring_domain.agent_protocols.rounds import refuse_to_join_midway
from sparring_domain.agents.endpoint_reply import read_reply
from sparring_domain.agents.error_replies import is_error_object
from sparring_domain.agents.moves import Agent, Say, StateLost
from sparring_domain.agents.round_reply import RoundReply
from sparring_domain.agents.round_request import RequestBody, round_values
from sparring_domain.agents.setup import metadata_with_setup, setup_of
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.whole_round import WholeRoundAgent, finish_round
from sparring_providers.models.addresses import shown_url
from sparring_providers.models.attempt_errors import brief
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import REPLY_LIMIT, Reply
from sparring_runtime.telemetry.gen_ai import agent_span
from sparring_runtime.text import dump_json, json_text, load_json, pack, unpack

_SEVERAL_FRAMES = "the agent sent more frames than it got; set end_of_reply to the frame that ends a reply"
_TOO_LARGE = "sent a reply larger than the limit of 16 MiB"


class PreparedWebSocket:
    def __init__(self, options: WebSocketAgent, client: ModelClient) -> None:
        filled, template = options.with_secrets(client.secrets, "the agent"), options.request_template
        self.who = f"the agent at {shown_url(options.endpoint)}"
        self.secrets = client.secrets
        target = client.transport.target(self.who, filled.endpoint, filled.headers, credentials="its headers")
        self.connect = partial(client.transport.open_socket, target)
        self.end = options.end_of_reply
        self.system_prompt = options.system_prompt
        self._path = ResponsePath(options.response_path) if options.response_path else None
        self.body = RequestBody(
            "" if template is None else json_text(template), self.secrets, options.endpoint
        )

    def join(self, ref: ConversationRef, case: Case, transcript: Transcript) -> Agent:
        return _Connection(self, ref, case, transcript)

    def ends_a_reply(self, frame: Any) -> bool:
        if is_error_object(frame):
            return True
        if self.end is None:
            return self._path is None or self._path.is_whole or self._path.find(frame) is not None
        if isinstance(self.end, dict):
            return isinstance(frame, dict) and all(frame.get(key) == it for key, it in self.end.items())
        return bool(frame == self.end)

    def read(self, frames: list[Any], transcript: Transcript) -> RoundReply:
        reply = reply_of_frames(frames, self.end)
        path = ResponsePath("$") if reply.content_type == "text/plain" else self._path
        return read_reply(reply, path, transcript.turns, self.secrets)


class _Connection(WholeRoundAgent):
    def __init__(
        self, endpoint: PreparedWebSocket, ref: ConversationRef, case: Case, transcript: Transcript
    ) -> None:
        super().__init__(self._respond)
        self._endpoint, self._setup, self._metadata = endpoint, setup_of(case), metadata_with_setup(ref, case)
        self._transcript = transcript
        self._opened = AsyncExitStack()
        self._socket: ClientWebSocketResponse | None = None
        # The frames that are not yet read, and then why there will be no more.
        self._frames: asyncio.Queue[Any] = asyncio.Queue()
        self._unread_bytes = 0

    async def _respond(self, transcript: Transcript, stopwatch: Stopwatch) -> Say:
        if self._socket is None:
            refuse_to_join_midway(transcript)
        prompt, messages = self._endpoint.system_prompt, transcript.messages
        body = self._endpoint.body.for_round(
            round_values(self._metadata, self._setup, prompt, transcript, messages)
        )
        request = unpack(body).encode(errors="replace") if isinstance(body, str) else dump_json(body)
        try:
            with agent_span(is_remote=True):
                socket = self._socket or await self._connect(stopwatch)
                frames = await stopwatch.time(self._exchange(socket, request.decode()))
        except BaseException:
            # Its next frames would answer this message.
            self._socket = None
            await self._opened.aclose()
            raise
        return await finish_round(self._endpoint.read(frames, transcript), transcript, stopwatch.last_ms)

    async def _connect(self, stopwatch: Stopwatch) -> ClientWebSocketResponse:
        self._socket = socket = await self._opened.enter_async_context(self._endpoint.connect(stopwatch))
        self._frames = asyncio.Queue()
        # It also answers pings while the user thinks.
        self._opened.callback(asyncio.create_task(self._listen(socket)).cancel)
        return socket

    async def _listen(self, socket: ClientWebSocketResponse) -> None:
        who = self._endpoint.who
        while (frame := await socket.receive()).type in (WSMsgType.TEXT, WSMsgType.BINARY):
            self._unread_bytes += len(frame.data) + 1
            if self._unread_bytes > REPLY_LIMIT:
                self._frames.put_nowait(CallFailed(f"{who} {_TOO_LARGE}"))
                return
            text = frame.data if isinstance(frame.data, str) else frame.data.decode(errors="replace")
            self._frames.put_nowait(frame_value(text))
        code = getattr(frame.data, "code", None) or socket.close_code
        reason = brief(pack(frame.extra or ""), self._endpoint.secrets)
        closed = f"closed the connection before it answered (code {code}{reason and ': '}{reason})"
        self._frames.put_nowait(CallFailed(f"{who} {_TOO_LARGE if code == 1009 else closed}"))

    async def _exchange(self, socket: ClientWebSocketResponse, request: str) -> list[Any]:
        frames = self._unread()
        if socket.closed and self._unread_bytes == 0:
            raise StateLost(f"{self._endpoint.who} closed the connection between two rounds")
        if any(map(self._endpoint.ends_a_reply, frames)):
            raise CallFailed(_SEVERAL_FRAMES)
        # The listener reports a connection that is gone.
        with suppress(ClientError, OSError):
            await socket.send_str(request)
        while True:
            if isinstance(frame := await self._frames.get(), CallFailed):
                raise frame
            frames.append(frame)
            if self._endpoint.ends_a_reply(frame):
                self._unread_bytes = 0
                return frames

    def _unread(self) -> list[Any]:
        frames = [self._frames.get_nowait() for _ in range(self._frames.qsize())]
        if frames and isinstance(frames[-1], CallFailed):
            self._frames.put_nowait(frames.pop())
        return frames

    async def close(self) -> None:
        self._socket = None
        await self._opened.aclose()
        if any(map(self._endpoint.ends_a_reply, self._unread())):
            self._transcript.warn(_SEVERAL_FRAMES)


def frame_value(text: str) -> Any:
    with suppress(ValueError, RecursionError):
        if isinstance(value := load_json(text), dict | list):
            return value
    return pack(text)


def reply_of_frames(frames: list[Any], end_of_reply: Any) -> Reply:
    """As an HTTP endpoint would have sent them."""
    if isinstance(end_of_reply, str) and frames[-1] == end_of_reply:
        frames = frames[:-1]
    if len(frames) != 1:
        return Reply(b"".join(b"data: %s\n\n" % dump_json(it) for it in frames), "text/event-stream")
    if isinstance(frames[0], str):
        return Reply(unpack(frames[0]).encode(errors="replace"), "text/plain")
    return Reply(dump_json(frames[0]), "application/json")
