"""Two agents who talk to each other. To each, the other is the user."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from google.protobuf.message import Message

from sparring.v1.conversation_pb2 import ConversationRef, Failure, Turn
from sparring.v1.events_pb2 import ConversationEnded, ConversationFailed, ConversationRestarted, TurnProduced
from sparring.v1.suite_pb2 import Case, Contender, RunConfig
from sparring_domain.agents.moves import Agent, Call, Say, StateLost, StopReason
from sparring_domain.agents.preparation import PreparedAgent
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.turn_taking import terminating_tools
from sparring_domain.scripting import attach
from sparring_domain.simulation.conversation import Record, failure_of
from sparring_domain.simulation.journal import History, stopwatch_after, summary_of
from sparring_domain.simulation.metered_calls import make_call
from sparring_domain.simulation.restarts import MOST_RESTARTS, Restarts
from sparring_domain.statuses import Stage
from sparring_kinds.battle.spec import topic_of
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage

Speakers = Sequence[tuple[Contender, ConversationRef]]

_OPENED = "\n\nThe other speaker began:\n\n"
# Some providers refuse an empty message.
_SILENCE = "(The other speaker said nothing.)"


@dataclass
class _Debater:
    contender: Contender
    ref: ConversationRef
    stopwatch: Stopwatch
    # Its own turns with their tool traffic, and only the words of the other.
    transcript: Transcript = field(default_factory=Transcript)
    agent: Agent | None = None


class Debate:
    def __init__(self, client: ModelClient, config: RunConfig, case: Case, record: Record) -> None:
        self._client = client
        self._case = case
        self._record = record
        self._config = config
        self._topic = topic_of(case)
        # The current speaker comes first.
        self._debaters: list[_Debater] = []
        self._replies = 0
        self._turn_count = 0
        self._restarts = Restarts()
        self._unrecorded: list[Message] = []

    async def play(self, speakers: Speakers, history: History) -> None:
        """Records the turns after `history`, then one ConversationEnded or ConversationFailed."""
        said = [it.turn for it in self._restarts.current(history) if isinstance(it, TurnProduced)]
        self._seat(speakers, said)
        keeps_state = any(who.agent.stateful for who, _ in speakers)
        if history and keeps_state:
            self._restart(speakers)
        reason, failure = StopReason.ERROR, None
        for restarts_left in range(MOST_RESTARTS, -1, -1):
            try:
                reason = await self._talk(must_record=keeps_state or self._restarts.count > 0)
                break
            except (CallFailed, TimeIsUp) as error:
                if not (isinstance(error, StateLost) and restarts_left):
                    failure = failure_of(Stage.AGENT, error)
                    break
            finally:
                for agent in filter(None, (it.agent for it in self._debaters)):
                    await agent.close()
            self._restart(speakers)
        await self._record([*self._unrecorded, self._ending(reason, failure)])

    def _restart(self, speakers: Speakers) -> None:
        self._unrecorded.append(ConversationRestarted())
        self._restarts.count += 1
        for debater in self._debaters:
            add_usage(self._restarts.agent_usage, debater.transcript.agent_usage)
        self._seat(speakers, [])

    def _seat(self, speakers: Speakers, said: Sequence[Turn]) -> None:
        self._debaters, self._replies = [], 0
        for who, ref in speakers:
            own = (it for it in said if it.contender == who.name)
            self._debaters.append(_Debater(who, ref, stopwatch_after(own, self._config, self._case)))
        self._debaters[0].transcript.add(self._opening(self._topic))
        for turn in said[1:]:
            if turn.contender != self._debaters[0].contender.name:
                self._switch_speaker()
            self._debaters[0].transcript.add(turn)
        self._turn_count = len(said)
        if not said:
            self._note(self._opening(self._topic))

    async def _talk(self, *, must_record: bool) -> StopReason:
        while True:
            debater = self._debaters[0]
            settings, transcript = debater.contender.agent, debater.transcript
            if not (agent := debater.agent):
                ref = self._restarts.ref(debater.ref)
                agent = debater.agent = PreparedAgent(settings, self._client).join(
                    ref, self._case, transcript
                )
            if (current := transcript.current_round) and agent.has_finished(current):
                if current.calls_any(terminating_tools(settings.tools)):
                    return StopReason.AGENT_ENDED
                if self._replies + 1 >= self._config.battle.rules.turns:
                    return StopReason.MAX_TURNS
                self._switch_speaker()
                continue
            move = agent.next_move(transcript)
            if isinstance(move, Call):
                if must_record and self._unrecorded:
                    events, self._unrecorded = self._unrecorded, []
                    await self._record(events)
                must_record = True
                move = await make_call(move, settings, debater.ref, transcript, debater.stopwatch)
            assert isinstance(move, Say)
            for turn in move.turns:
                turn.contender = debater.contender.name
                self._note(turn)
                transcript.add(turn)

    def _opening(self, words: str) -> Turn:
        attach(turn := Turn(role="user", content=words), self._case, 0)
        return turn

    def _switch_speaker(self) -> None:
        speaker, listener = self._debaters
        spoken = (it.content for it in speaker.transcript.rounds[-1].turns if it.role == "assistant")
        words = "\n\n".join(filter(str.strip, spoken)) or _SILENCE
        is_first = not listener.transcript.turns
        listener.transcript.add(
            self._opening(self._topic + _OPENED + words) if is_first else Turn(role="user", content=words)
        )
        self._replies += 1
        self._debaters.reverse()

    def _note(self, turn: Turn) -> None:
        turn.index = self._turn_count
        turn.timestamp.GetCurrentTime()
        self._turn_count += 1
        self._unrecorded.append(TurnProduced(case_name=self._case.name, turn=turn))

    def _ending(self, reason: str, failure: Failure | None) -> ConversationEnded | ConversationFailed:
        summary = summary_of(self._case, reason)
        for debater in self._debaters:
            add_usage(summary.agent_usage, debater.transcript.agent_usage)
            summary.warnings.extend(debater.transcript.warnings)
        self._restarts.add_to(summary)
        if failure is None:
            return ConversationEnded(summary=summary)
        failure.message = f"{self._debaters[0].contender.name}: {failure.message}"
        return ConversationFailed(summary=summary, failure=failure)
