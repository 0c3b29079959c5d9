"""Plays the agent's round for one message, from wherever it was left."""

import logging
from collections.abc import Sequence
from functools import partial
from time import time_ns

import grpc

from sparring.v1.channel_service_pb2 import Channel
from sparring.v1.conversation_pb2 import ConversationRef, Failure, Turn
from sparring.v1.suite_pb2 import Case
from sparring_channels.chat import rules
from sparring_channels.chat.agents import Agents, LiveAgent
from sparring_channels.chat.history import remembered_session, remembered_turns
from sparring_channels.chat.sessions import Session
from sparring_channels.chat.state import Exchange
from sparring_channels.settings import ChatSettings
from sparring_domain.agents.moves import Call, Say, StateLost
from sparring_domain.agents.transcript import Transcript
from sparring_domain.statuses import Stage
from sparring_providers.digest import digest
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.text import json_text

logger = logging.getLogger("sparring.channels")


class _Superseded(Exception):
    """The message was erased meanwhile, or another worker has gone on with it."""


class AgentRound:
    def __init__(
        self, settings: ChatSettings, session: Session, exchange: Exchange, channel: Channel | None
    ) -> None:
        self._settings = settings
        self._session = session
        self._exchange = exchange
        self._number = exchange.message.number
        self._channel = channel or Channel(type="web")
        self._turn_count = len(exchange.message.turns)
        self._unrecorded: list[Turn] = []

    async def play(self, agents: Agents) -> None:
        """Records a reply or a failure. Raises AioRpcError while the catalogue is away."""
        key, version, failure, ends_conversation = self._session.key, 0, None, False
        try:
            published = await agents.published(key.workspace, key.agent_id)
            version = published.version
            agent = await agents.prepare(key.workspace, published, self._channel.live_tools)
            ends_conversation = await self._converse(agent, agents)
        except _Superseded:
            return
        except grpc.aio.AioRpcError as error:
            if error.code() != grpc.StatusCode.NOT_FOUND:
                raise
            failure = Failure(stage=Stage.AGENT, message="the agent was deleted", is_setup=True)
        except CallFailed as error:
            cause = error.message.encode(errors="backslashreplace").decode()
            if ends_conversation := isinstance(error, StateLost):
                cause += "; the next message begins a new conversation"
            failure = Failure(stage=Stage.AGENT, message=cause, is_setup=error.is_setup)
        except TimeIsUp as error:
            cause = f"{error} while waiting for the agent"
            failure = Failure(stage=Stage.TIMEOUT, waiting_for=Stage.AGENT, message=cause)
        except (StoreUnavailable, grpc.aio.UsageError):
            raise
        # Otherwise one poisoned message would hold up its user for ever.
        except Exception as error:
            logger.exception("the agent's round failed in chat session %s", key.id)
            failure = Failure(stage=Stage.AGENT, message=f"Sparring failed with {type(error).__name__}")
        await self._session.change(
            lambda state: rules.end_round(
                state,
                self._number,
                self._unrecorded,
                agent_version=version,
                failure=failure,
                ends_conversation=ends_conversation,
                idle=self._settings.idle,
            )
        )
        if ends_conversation:
            await self._session.change(rules.end_with_agent)

    async def _converse(self, live: LiveAgent, agents: Agents) -> bool:
        """Whether the agent has ended the conversation."""
        transcript, ref = self._transcript(), self._reference(live)
        join = partial(live.kind.join, ref, self._case(), transcript)
        idle_seconds = self._settings.chat_idle_seconds if live.open_as else 0
        async with agents.open.use((live.open_as, ref.conversation_id), join, idle_seconds) as agent:
            stopwatch = Stopwatch(self._settings.reply_seconds)
            while (current := transcript.current_round) is None or not agent.has_finished(current):
                move = agent.next_move(transcript)
                if isinstance(move, Call):
                    await self._record()
                    move = await move.make(transcript, stopwatch)
                if not isinstance(move, Say):
                    return True
                self._take(move.turns, transcript)
            return current.calls_any(live.kind.terminating)

    def _transcript(self) -> Transcript:
        message, transcript = self._exchange.message, Transcript()
        for turn in remembered_turns(self._session.state, self._settings.history_characters):
            transcript.add(turn)
        transcript.session_json = remembered_session(self._session.state)
        # The count of rounds stands still once the history is full, and an idempotency key must not.
        transcript.rounds_before = self._number - len(transcript.rounds)
        for turn in (Turn(role="user", content=message.text), *message.turns):
            transcript.add(turn)
        return transcript

    def _reference(self, live: LiveAgent) -> ConversationRef:
        """An endpoint keeps its state by this id. For a model it only sets its tools' keys apart."""
        state = self._session.state
        since = self._number if live.is_model else state.remembers_from
        return ConversationRef(conversation_id=digest(state.id, since))

    def _case(self) -> Case:
        about = {
            "chat_session_id": self._session.state.id,
            "channel": self._channel.type,
            "user": self._exchange.received.user,
        }
        return Case(name="live-chat", metadata_json=json_text(about))

    def _take(self, turns: Sequence[Turn], transcript: Transcript) -> None:
        for turn in turns:
            turn.index = self._turn_count
            turn.timestamp.FromNanoseconds(time_ns())
            self._turn_count += 1
            self._unrecorded.append(turn)
            transcript.add(turn)

    async def _record(self) -> None:
        turns, self._unrecorded = self._unrecorded, []
        if turns and not await self._session.change(lambda it: rules.add_turns(it, self._number, turns)):
            raise _Superseded
