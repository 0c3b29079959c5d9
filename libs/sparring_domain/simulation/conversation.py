"""Plays one conversation to its end, from wherever it was left."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from copy import copy
from typing import NamedTuple

from google.protobuf.message import Message

from sparring.v1.conversation_pb2 import ConversationRef, Failure, Recording
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.agents.moves import Agent, Call, Say, StateLost, Stop, StopReason, UserFailed
from sparring_domain.agents.preparation import PreparedAgent
from sparring_domain.agents.turn_taking import Rules, next_move
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.jobs.worker import Job
from sparring_domain.kinds import kind_of_case
from sparring_domain.reuse.calls import noting_calls
from sparring_domain.reuse.replies import Reply, conversation_replies, may_reuse_agent
from sparring_domain.simulation.journal import History, Journal, stopwatch_after
from sparring_domain.simulation.metered_calls import make_call
from sparring_domain.simulation.restarts import MOST_RESTARTS, PROGRESS
from sparring_domain.statuses import Stage
from sparring_domain.users import choose_user
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed, TimeIsUp

Record = Callable[[Sequence[Message]], Awaitable[None]]
_MOST_RUNS_KEPT = 64
_WAITING_FOR = {"agent": "the agent", "user": "the simulated user"}


class Simulator:
    def __init__(self, client: ModelClient) -> None:
        self._client = client
        self._prepared: dict[str, PreparedAgent] = {}

    async def play(self, job: Job, recording: Recording | None = None) -> None:
        history = [it.read_as(PROGRESS[it.type]) for it in job.history]
        reusable = conversation_replies(job.reusable)
        await self.converse(job.conversation, job.config, job.case, recording, history, job.record, reusable)

    async def converse(
        self,
        ref: ConversationRef,
        config: RunConfig,
        case: Case,
        recording: Recording | None,
        history: History,
        record: Record,
        reusable: Iterable[Reply] = (),
    ) -> None:
        """Records the turns after `history`, then one ConversationEnded or ConversationFailed.

        `record` must append its events durably and atomically. Whatever it raises is raised from here.
        """
        journal = Journal(ref, case, history)
        if recording is None:
            with noting_calls(journal.calls, reusable):
                ending = await self._play(ref, config, case, journal, record)
            if isinstance(ending, Failure):
                journal.end(StopReason.ERROR, ending)
            else:
                journal.end(ending)
        else:
            journal.replay(recording)
        await record(journal.take())

    async def _play(
        self, ref: ConversationRef, config: RunConfig, case: Case, journal: Journal, record: Record
    ) -> str | Failure:
        """Gives the stop reason, or what went wrong."""
        try:
            prepared = self._prepared.get(ref.run_id) or self._prepare(ref.run_id, config)
        except CallFailed as error:
            return failure_of(Stage.AGENT, error)
        # Even with no round recorded, it may have heard the message that was in flight.
        if config.agent.stateful and journal.is_resumed:
            journal.restart()
        restarts_left = MOST_RESTARTS
        while True:
            played = journal.restarts.case(case)
            if played.history and not journal.transcript.turns:
                journal.say(Say([copy(turn) for turn in played.history if turn.is_kept]))
            play = _Start(ref, config, played, journal, record, self._client, prepared).play
            try:
                if not (played.faults or config.HasField("environment")):
                    return await play()
                from sparring_domain.environments.playing import play_with_tools

                return await play_with_tools(
                    journal.restarts.ref(ref), config, played, self._client, journal, play
                )
            except EnvironmentFailed as error:
                return failure_of(Stage.ENVIRONMENT, error)
            except StateLost as error:
                if not restarts_left:
                    return failure_of(Stage.AGENT, error)
            restarts_left -= 1
            journal.restart()

    def _prepare(self, run_id: str, config: RunConfig) -> PreparedAgent:
        if len(self._prepared) >= _MOST_RUNS_KEPT:
            del self._prepared[next(iter(self._prepared))]
        return self._prepared.setdefault(run_id, PreparedAgent(config.agent, self._client))


class _Start(NamedTuple):
    """A conversation with one instance of its agent. One that loses its state has a further start."""

    ref: ConversationRef
    config: RunConfig
    case: Case
    journal: Journal
    record: Record
    client: ModelClient
    prepared: PreparedAgent

    async def play(self) -> str | Failure:
        agent = self.prepared.join(self.journal.restarts.ref(self.ref), self.case, self.journal.transcript)
        try:
            return await self._take_turns(agent)
        finally:
            await agent.close()

    async def _take_turns(self, agent: Agent) -> str | Failure:
        ref, config, case, journal, record, client, prepared = self
        transcript = journal.transcript
        driver = kind_of_case(case).driver(ref, config, case, client)
        user = driver or choose_user(config.user_simulator, case, client)
        rules = Rules.of(config, case, prepared.terminating)
        stopwatch = stopwatch_after(transcript.turns, config, case)
        reuses_agent = may_reuse_agent(config.agent)
        # A resume must be able to tell that an agent with state was called, and under which id.
        must_record = config.agent.stateful or journal.restarts.count > 0
        while True:
            try:
                move = next_move(transcript, rules, agent, user)
                if driver and isinstance(move, Stop):
                    move = driver.finish(transcript) or move
            except CallFailed as error:
                is_users = not transcript.turns or isinstance(error, UserFailed)
                return failure_of(Stage.USER if is_users else Stage.AGENT, error)
            if transcript.tools:
                from sparring_domain.environments.playing import observed

                move = observed(move, config, case, transcript)
            if isinstance(move, Call):
                # Free turns wait for the next commit: after a crash they cost nothing to make again.
                if must_record and (events := journal.take()):
                    await record(events)
                must_record, stage = True, move.stage
                journal.calls.begin(transcript.turns, may_reuse=stage != Stage.AGENT or reuses_agent)
                try:
                    move = await make_call(move, config.agent, ref, transcript, stopwatch)
                except (StateLost, EnvironmentFailed):
                    raise
                except (CallFailed, TimeIsUp) as error:
                    return failure_of(stage, error)
            if isinstance(move, Say):
                journal.say(move)
            elif isinstance(move, Stop):
                if move.warning:
                    transcript.warn(move.warning)
                return move.reason


def failure_of(stage: str, error: CallFailed | TimeIsUp) -> Failure:
    if isinstance(error, TimeIsUp):
        message = f"{error} while waiting for {_WAITING_FOR[stage]}"
        return Failure(stage=Stage.TIMEOUT, waiting_for=stage, message=message)
    message = error.message.encode(errors="backslashreplace").decode()
    return Failure(stage=stage, message=message, is_setup=error.is_setup)
