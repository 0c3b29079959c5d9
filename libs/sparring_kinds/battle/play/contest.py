"""Plays every bout of one case at once, into the case's one stream."""

import asyncio
import hashlib
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from functools import partial

from google.protobuf.message import Message

from sparring.v1.conversation_pb2 import ConversationRef, Failure
from sparring.v1.events_pb2 import (
    BoutEnded,
    ConversationEnded,
    ConversationFailed,
    ConversationRestarted,
    ScenarioStepTaken,
    TurnProduced,
)
from sparring_domain.agents.moves import StopReason
from sparring_domain.jobs.worker import Job
from sparring_domain.simulation.conversation import Simulator
from sparring_domain.simulation.journal import summary_of
from sparring_domain.simulation.restarts import PROGRESS, Progress
from sparring_domain.statuses import Stage
from sparring_kinds.battle.play.debate import Debate
from sparring_kinds.battle.spec import bouts
from sparring_providers.models.client import ModelClient
from sparring_providers.models.usage import add_usage


class Contest:
    def __init__(self, simulator: Simulator, client: ModelClient, job: Job) -> None:
        self._simulator = simulator
        self._client = client
        self._job = job
        self._contenders = job.config.battle.contenders
        self._bouts = bouts(job.config.battle)
        # The stream takes one append at a time.
        self._appending = asyncio.Lock()
        self._said: defaultdict[int, list[Progress]] = defaultdict(list)
        self._ended: dict[int, BoutEnded] = {}
        for event in job.history:
            if event.type == "BoutEnded":
                ended = event.read_as(BoutEnded)
                self._ended[ended.bout] = ended
            else:
                it = event.read_as(PROGRESS[event.type])
                self._said[it.turn.bout if isinstance(it, TurnProduced) else it.bout].append(it)

    async def play(self) -> None:
        """Records the turns that the stream lacks, then one ConversationEnded or ConversationFailed."""
        playing = (self._play(bout) for bout in self._bouts if bout not in self._ended)
        # When one bout must stop, the calls that the others have in flight are still recorded.
        for outcome in await asyncio.gather(*playing, return_exceptions=True):
            if outcome is not None:
                raise outcome
        await self._job.record([self._ending()])

    async def _play(self, bout: int) -> None:
        job, places = self._job, self._bouts[bout]
        record, refs = partial(self._record, bout), [self._ref_of(bout, place) for place in places]
        if len(places) == 1:
            config = copy(job.config)
            config.ClearField("battle")
            config.agent.CopyFrom(self._contenders[places[0]].agent)
            await self._simulator.converse(refs[0], config, job.case, None, self._said[bout], record)
        else:
            speakers = [(self._contenders[place], ref) for place, ref in zip(places, refs, strict=True)]
            await Debate(self._client, job.config, job.case, record).play(speakers, self._said[bout])

    def _ref_of(self, bout: int, place: int) -> ConversationRef:
        """Two contenders may be one stateful service, which must not take them for one conversation."""
        ref = self._job.conversation
        digest = hashlib.sha256(f"{ref.conversation_id}/{bout}/{place}".encode()).hexdigest()
        # The simulator prepares an agent once for each run id.
        return ConversationRef(run_id=f"{ref.run_id}/{place}", conversation_id=digest[:32])

    async def _record(self, bout: int, events: Sequence[Message]) -> None:
        marked = [self._marked(bout, event) for event in events]
        async with self._appending:
            await self._job.record(marked)
        if isinstance(last := marked[-1], BoutEnded):
            self._ended[bout] = last

    def _marked(self, bout: int, event: Message) -> Message:
        ref, places = self._job.conversation, self._bouts[bout]
        only = self._contenders[places[0]].name if len(places) == 1 else ""
        if isinstance(event, TurnProduced):
            event.conversation.CopyFrom(ref)
            event.turn.bout, event.turn.contender = bout, only or event.turn.contender
            return event
        if isinstance(event, ScenarioStepTaken | ConversationRestarted):
            event.conversation.CopyFrom(ref)
            event.bout = bout
            return event
        assert isinstance(event, ConversationEnded | ConversationFailed)
        ended = BoutEnded(conversation=ref, bout=bout, summary=event.summary)
        if isinstance(event, ConversationFailed):
            ended.failure.CopyFrom(_with_contender_name(only, event.failure) if only else event.failure)
        return ended

    def _ending(self) -> ConversationEnded | ConversationFailed:
        """Latencies are left out: a figure over several agents would describe none."""
        ended = [self._ended[bout] for bout in self._bouts]
        reasons = {it.summary.stop_reason for it in ended}
        summary = summary_of(self._job.case, reasons.pop() if len(reasons) == 1 else "")
        for it in ended:
            add_usage(summary.agent_usage, it.summary.agent_usage)
            add_usage(summary.user_usage, it.summary.user_usage)
        summary.warnings.extend(dict.fromkeys(text for it in ended for text in it.summary.warnings))
        ref, failures = self._job.conversation, [it.failure for it in ended if it.HasField("failure")]
        if not failures:
            return ConversationEnded(conversation=ref, summary=summary)
        summary.stop_reason = StopReason.ERROR
        failure = max(failures, key=lambda it: it.is_setup)
        failure.message = "; ".join(dict.fromkeys([failure.message, *(it.message for it in failures)]))
        return ConversationFailed(conversation=ref, summary=summary, failure=failure)


def _with_contender_name(name: str, failure: Failure) -> Failure:
    is_agents = Stage.AGENT in (failure.stage, failure.waiting_for)
    failure.message = f"{name}: {failure.message}" if is_agents else f"with {name}: {failure.message}"
    return failure
