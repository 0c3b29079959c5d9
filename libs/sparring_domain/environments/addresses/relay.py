"""Carries a request from the gateway to the simulator's replica that plays its conversation, and back.

It uses plain NATS, which keeps nothing: a conversation that moves to another replica gets a new address.
"""

import asyncio
import json
import re
from contextlib import suppress

from nats.aio.msg import Msg

from sparring_domain.environments.addresses.exchange import (
    NO_CONVERSATION,
    TOO_LARGE,
    Answer,
    Request,
    Response,
)
from sparring_providers.models.errors import CallFailed
from sparring_runtime.events.bus import BUS_ERRORS, Bus
from sparring_runtime.events.cancelling import cancel_all

_SUBJECT = "sparring-environments"
_ORIGIN_SUBJECT = f"{_SUBJECT}.origin"
# Its first part names the replica.
_TOKEN = re.compile(r"([0-9a-f]{16})[0-9a-f]{48}")
_STATUS, _LENGTH = "Sparring-Status", "Sparring-Length"
_CALL_SECONDS = 600
_GATEWAY_SECONDS = 30


class GatewaySide:
    def __init__(self, bus: Bus) -> None:
        self._bus = bus

    async def announce(self, origin: str) -> None:
        """Tells any simulator that asks where agents reach the gateway."""

        async def tell(question: Msg) -> None:
            await question.respond(origin.encode())

        await self._bus.client.subscribe(_ORIGIN_SUBJECT, queue="gateway", cb=tell)

    async def answer(self, request: Request) -> Response:
        if not (token := _TOKEN.fullmatch(request.token)):
            return NO_CONVERSATION
        data = json.dumps(request[:3]).encode() + b"\n" + request.body
        if len(data) > self._bus.max_body:
            return TOO_LARGE
        # It would wait in the client's buffer, and take effect after the agent was told that it failed.
        if not self._bus.client.is_connected:
            return Response.error(503, "NATS is unavailable")
        try:
            async with asyncio.timeout(_CALL_SECONDS):
                return await self._exchange(f"{_SUBJECT}.{token[1]}", data)
        except TimeoutError:
            return Response.error(504, f"the simulator did not answer within {_CALL_SECONDS} s")
        except BUS_ERRORS:
            return Response.error(503, "NATS is unavailable")

    async def _exchange(self, subject: str, data: bytes) -> Response:
        client, body = self._bus.client, bytearray()
        inbox = await client.subscribe(client.new_inbox())
        try:
            await client.publish(subject, data, reply=inbox.subject)
            while True:
                part = await inbox.next_msg(timeout=None)
                if _STATUS not in (headers := part.headers or {}):
                    # NATS itself says that the replica is gone.
                    return NO_CONVERSATION
                body += part.data
                if len(body) >= int(headers[_LENGTH]):
                    return Response(int(headers[_STATUS]), bytes(body))
        finally:
            with suppress(*BUS_ERRORS):
                await inbox.unsubscribe()


class SimulatorSide:
    def __init__(self, bus: Bus, answer: Answer) -> None:
        self._bus = bus
        self._answer = answer
        self._replies: set[asyncio.Task[None]] = set()

    async def listen(self, replica_id: str) -> None:
        await self._bus.client.subscribe(f"{_SUBJECT}.{replica_id}", cb=self._take)

    async def origin(self) -> str:
        """Asked for each conversation, since a gateway may have started again elsewhere."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_GATEWAY_SECONDS):
                while True:
                    with suppress(*BUS_ERRORS):
                        return (await self._bus.client.request(_ORIGIN_SUBJECT, timeout=5)).data.decode()
                    await asyncio.sleep(0.25)
        raise CallFailed(f"no gateway answered within {_GATEWAY_SECONDS} s, so the tools have no address")

    async def close(self) -> None:
        await cancel_all(self._replies)

    async def _take(self, message: Msg) -> None:
        # In a task of its own, or one slow tool would hold up every conversation.
        task = asyncio.create_task(self._reply(message))
        self._replies.add(task)
        task.add_done_callback(self._replies.discard)

    async def _reply(self, message: Msg) -> None:
        head, _, body = message.data.partition(b"\n")
        token, method, path = json.loads(head)
        response = await self._answer(Request(token, method, path, body))
        headers, size = {_STATUS: str(response.status), _LENGTH: str(len(response.body))}, self._bus.max_body
        with suppress(*BUS_ERRORS):
            for start in range(0, len(response.body) or 1, size):
                part = response.body[start : start + size]
                await self._bus.client.publish(message.reply, part, headers=headers)
