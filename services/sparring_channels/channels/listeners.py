"""Keeps one listener on each enabled channel, in whichever replica holds its claim."""

import asyncio
import logging

from sparring.v1.channel_service_pb2 import Channel
from sparring_channels.channels.directory import Directory
from sparring_channels.channels.inbox import ChannelInbox
from sparring_channels.channels.links import Links
from sparring_channels.channels.reply_sender import pause_seconds
from sparring_channels.chat.dispatcher import Dispatcher
from sparring_channels.networks.connection import ChannelBroken, TryLater
from sparring_channels.statuses import ChannelState
from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.events.claims import Claims

logger = logging.getLogger("sparring.channels")

_BROKEN_PAUSE_SECONDS = 60.0
_CLAIM_CHECK_SECONDS = 5
# A single dropped connection is not worth an alarm.
_FAILURES_IGNORED = 1


class Listeners:
    def __init__(self, directory: Directory, links: Links, claims: Claims, dispatcher: Dispatcher) -> None:
        self._directory = directory
        self._links = links
        self._claims = claims
        self._dispatcher = dispatcher
        self._tasks: dict[tuple[str, str], asyncio.Task[None]] = {}

    async def follow_directory(self) -> None:
        wanted = {(it.id, it.etag): it for it in self._directory.channels.values() if it.enabled}
        ended = [key for key, task in self._tasks.items() if key not in wanted or task.done()]
        await cancel_all([self._tasks.pop(key) for key in ended])
        for key in wanted.keys() - self._tasks.keys():
            self._tasks[key] = asyncio.create_task(self._hold(wanted[key]))

    async def close(self) -> None:
        await cancel_all(self._tasks.values())

    async def _hold(self, channel: Channel) -> None:
        claim = f"listener/{channel.id}"
        async with self._claims.holding(claim, across_processes=True):
            listening = asyncio.create_task(self._keep_listening(channel))
            try:
                # The claim goes with a lost connection to Postgres, and another replica may then take it.
                while not listening.done() and await self._claims.take(claim):
                    await asyncio.sleep(_CLAIM_CHECK_SECONDS)
            finally:
                await cancel_all([listening])

    async def _keep_listening(self, channel: Channel) -> None:
        link, inbox, failures = self._links.of(channel), ChannelInbox(self._dispatcher, channel), 0
        while True:
            inbox.was_connected = False
            try:
                await (await link.connection()).listen(inbox)
            except ChannelBroken as error:
                await self._report(channel, link.explain(error))
                await asyncio.sleep(_BROKEN_PAUSE_SECONDS)
                continue
            except TryLater as error:
                attempt_error = error
            # The text of an error that is not ours may hold a URL, and so a token.
            except Exception as error:
                attempt_error = TryLater(f"listening failed with {type(error).__name__}")
            failures = 0 if inbox.was_connected else failures + 1
            if failures > _FAILURES_IGNORED:
                await self._report(channel, link.explain(attempt_error))
            await asyncio.sleep(max(attempt_error.seconds, pause_seconds(failures)))

    async def _report(self, channel: Channel, error: str) -> None:
        if (channel.state, channel.last_error) != (ChannelState.ERROR, error):
            logger.warning("channel %s: %s", channel.id, error)
        await self._directory.report(channel, error=error)
