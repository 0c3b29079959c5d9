"""Records incoming messages, and answers and delivers each session's in order."""

import asyncio
import logging
import time
from datetime import UTC, datetime, timedelta
from functools import partial

import grpc

from sparring.v1.channel_service_pb2 import Channel
from sparring.v1.chat_events_pb2 import ChatMessageReceived
from sparring_channels.channels.directory import Directory
from sparring_channels.channels.pairing import redeem_code
from sparring_channels.channels.reply_sender import Paused, ReplySender
from sparring_channels.chat import rules
from sparring_channels.chat.agents import Agents
from sparring_channels.chat.burst_limiter import BurstLimiter
from sparring_channels.chat.identity import SessionKey
from sparring_channels.chat.rounds import AgentRound
from sparring_channels.chat.sessions import Session, Sessions
from sparring_channels.chat.state import Exchange
from sparring_channels.chat.table import SessionTable
from sparring_channels.settings import ChatSettings
from sparring_channels.statuses import MessageOutcome
from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.host import Store
from sparring_runtime.hosting.rpc import cause_of

logger = logging.getLogger("sparring.channels")

# By then the process that took a message in has claimed its session, if it is alive.
ABANDONED_AFTER = timedelta(seconds=2)
# Each holds an advisory lock, of which Postgres has some thousands.
_MOST_WORKERS = 1000
_POLL_SECONDS = 1.0
# Less than the pause between tries for a claim, so a worker that had to wait reads what the holder did.
_FRESH_SECONDS = 0.1
_BEGUN_AT_A_TIME = 8


class Dispatcher:
    def __init__(
        self, settings: ChatSettings, store: Store, agents: Agents, directory: Directory, sender: ReplySender
    ) -> None:
        self.log = store.log
        self.sessions = Sessions(store.log, settings.history_messages)
        self.table = SessionTable(store.log.database)
        self._settings = settings
        self._claims = store.claims
        self._agents = agents
        self.directory = directory
        self._sender = sender
        self._workers: dict[SessionKey, asyncio.Task[None]] = {}
        self._slots = asyncio.Semaphore(_MOST_WORKERS)
        self._burst_limiter = BurstLimiter(_BEGUN_AT_A_TIME)
        self._is_closing = False

    async def receive(self, key: SessionKey, received: ChatMessageReceived) -> tuple[Session, int]:
        """Returns once the message is in the log, with its number. A repeat gets the first one's."""
        session = self.sessions.get(key)
        # The worker's claim then shares the wait for the commit.
        self._start(session)
        await session.change(lambda state: rules.receive(state, received))
        self._start_if_waiting(session)
        return session, session.state.numbers[received.update_digest]

    async def wait_for(self, session: Session, exchange: Exchange) -> None:
        while not exchange.is_settled:
            if not await session.wait_past(session.state.version, _POLL_SECONDS):
                await session.refresh()
                self._start_if_waiting(session)

    async def sweep(self) -> None:
        """Resumes sessions that a dead process or a paused channel left, and ends idle stretches."""
        now, idle = datetime.now(UTC), self._settings.idle
        left = await self.table.abandoned(now - ABANDONED_AFTER, self.directory.paused_ids())
        for key in left:
            if key not in self._workers and not await self._claims.is_taken(key.stream):
                self._start(self.sessions.get(key))
        await asyncio.gather(*map(partial(self._end_if_idle, now), await self.table.idle_since(now - idle)))
        self.sessions.forget_unused()

    async def close(self, seconds: float) -> None:
        """Gives the messages in progress that long to be recorded. The rest is left for the next start."""
        self._is_closing = True
        if workers := list(self._workers.values()):
            await asyncio.wait(workers, timeout=seconds)
            await cancel_all(workers)

    def _start_if_waiting(self, session: Session) -> None:
        if session.state.waiting:
            self._start(session)

    def _start(self, session: Session) -> None:
        if session.key not in self._workers and not self._is_closing:
            self._workers[session.key] = asyncio.create_task(self._work(session))

    async def _work(self, session: Session) -> None:
        key, began = session.key, time.monotonic()
        try:
            async with self._slots, self._claims.holding(key.stream, across_processes=True):
                await session.refresh(unless_written_since=max(began, time.monotonic() - _FRESH_SECONDS))
                await self._burst_limiter.enter()
                while (exchange := session.state.next_exchange) and not self._is_closing:
                    await self._handle(session, exchange)
        except Paused:
            pass
        except (grpc.aio.BaseError, StoreUnavailable) as error:
            logger.warning("chat session %s waits for another service: %s", key.id, cause_of(error))
        except Exception:
            logger.exception("chat session %s was interrupted, and will be taken up again", key.id)
        finally:
            del self._workers[key]

    async def _handle(self, session: Session, exchange: Exchange) -> None:
        number, channel = exchange.message.number, None
        if channel_id := session.key.channel_id:
            if (channel := await self.directory.find(channel_id)) is None:
                await session.change(lambda state: rules.settle(state, number, "the channel was deleted"))
                return
            if not channel.enabled:
                raise Paused
        if not exchange.message.outcome:
            if outcome := await self._notice_for(session, exchange, channel):
                await session.change(lambda state: rules.give_notice(state, number, outcome))
            else:
                await AgentRound(self._settings, session, exchange, channel).play(self._agents)
        if channel and exchange.message.outcome and not exchange.is_settled:
            await self._sender.deliver(session, exchange, channel)

    async def _notice_for(self, session: Session, exchange: Exchange, channel: Channel | None) -> str:
        """The outcome of a message that the agent does not get, or ""."""
        message, comes_from_network = exchange.message, bool(exchange.received.address)
        if channel and comes_from_network and channel.restricted and not session.state.is_paired:
            is_redeemed = await redeem_code(self.log, channel, message)
            return MessageOutcome.PAIRED if is_redeemed else MessageOutcome.NOT_PAIRED
        return {"other": MessageOutcome.NOT_TEXT, "restart": MessageOutcome.RESTARTED}.get(message.kind, "")

    async def _end_if_idle(self, now: datetime, key: SessionKey) -> None:
        session = self.sessions.get(key)
        await session.refresh()
        await session.change(lambda state: rules.end_if_idle(state, now, self._settings.idle))
