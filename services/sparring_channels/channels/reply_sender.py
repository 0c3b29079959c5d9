"""Sends replies to their chat network, part by part, within its rate limits."""

import asyncio
import logging
import random
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import count

from sparring.v1.channel_service_pb2 import Channel
from sparring_channels.channels.directory import Directory
from sparring_channels.channels.links import Links
from sparring_channels.chat import rules
from sparring_channels.chat.sessions import Session
from sparring_channels.chat.state import Exchange
from sparring_channels.networks import NETWORKS
from sparring_channels.networks.connection import ChannelBroken, TryLater, Undeliverable
from sparring_channels.networks.splitting import split
from sparring_providers.digest import digest
from sparring_runtime.text import readable

logger = logging.getLogger("sparring.channels")

_GIVE_UP_AFTER = timedelta(days=1)
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.5, 60


class Paused(Exception):
    """The channel cannot send for now. Its messages wait in the log."""


class ReplySender:
    def __init__(self, directory: Directory, links: Links) -> None:
        self._directory = directory
        self._links = links

    async def deliver(self, session: Session, exchange: Exchange, channel: Channel) -> None:
        """Settles the message, or raises Paused. Each part is recorded before the next is sent."""
        network, number, error = NETWORKS[channel.type], exchange.message.number, ""
        parts = split(readable(exchange.message.reply).replace("\0", ""), network.limit, network.width)
        try:
            while (place := exchange.sent_count) < len(parts) and not exchange.is_settled:
                await self._send(channel.id, exchange, parts[place])
                if place + 1 == len(parts):
                    break
                await session.change(partial(rules.count_part, number=number, sent_count=place + 1))
        except Undeliverable as refusal:
            error = str(refusal)
        await session.change(lambda state: rules.settle(state, number, error))

    async def _send(self, channel_id: str, exchange: Exchange, text: str) -> None:
        message = exchange.message
        key = digest(message.chat_session_id, message.number, exchange.sent_count)
        for attempt in count():
            channel = self._directory.channels.get(channel_id)
            if channel is None or not channel.enabled:
                raise Paused
            link = self._links.of(channel)
            await link.wait_until_unpaused()
            if exchange.is_settled:
                return
            try:
                await (await link.connection()).send(exchange.received.address, text, key)
                return
            except ChannelBroken as error:
                await self._directory.report(channel, error=link.explain(error))
                raise Paused from None
            except Undeliverable as error:
                raise Undeliverable(link.explain(error)) from None
            except TryLater as error:
                attempt_error = error
            # The text of an error that is not ours may hold a URL, and so a token.
            except Exception as error:
                attempt_error = TryLater(f"sending failed with {type(error).__name__}")
            if datetime.now(UTC) - message.replied_at.ToDatetime(UTC) > _GIVE_UP_AFTER:
                raise Undeliverable(f"given up after a day: {link.explain(attempt_error)}")
            if not attempt and not attempt_error.seconds:
                logger.warning("channel %s will try again: %s", channel_id, link.explain(attempt_error))
            seconds = max(attempt_error.seconds, pause_seconds(attempt))
            if attempt_error.pauses_channel:
                link.pause_sending(seconds)
            await asyncio.sleep(seconds)


def pause_seconds(attempt: int) -> float:
    longest = min(_FIRST_PAUSE_SECONDS * 2.0 ** min(attempt, 10), _LONGEST_PAUSE_SECONDS)
    return longest * random.uniform(0.5, 1)
