"""The jobs that the orchestrator sends out, and the answers that it takes in."""

import logging
from collections.abc import AsyncIterator, Sequence

from sparring.v1.events_pb2 import (
    ConversationEnded,
    ConversationFailed,
    ConversationRequested,
    Delivery,
    JudgingFailed,
    JudgingRequested,
    OverrideChanged,
    RunFailed,
    VerdictReady,
)
from sparring_domain.simulation.restarts import PROGRESS, turns_that_count
from sparring_orchestrator import rules
from sparring_orchestrator.runs import Runs, UnknownRun
from sparring_orchestrator.streams import (
    REQUESTED_VERSION,
    case_key,
    fixture_stream,
    recording_key,
    run_stream,
)
from sparring_runtime.events.consumer import Queue
from sparring_runtime.events.event import StoredEvent, parse, payload
from sparring_runtime.events.log import EventKey
from sparring_runtime.events.work_outlet import Route

logger = logging.getLogger("sparring.orchestrator")

_ANSWERS = ("ConversationEnded", "ConversationFailed", "VerdictReady", "JudgingFailed", "OverrideChanged")
_ANSWERS_AT_ONCE = 1000


def _conversation_context(event: StoredEvent) -> list[EventKey]:
    request = event.read_as(ConversationRequested)
    keys = [(event.stream, REQUESTED_VERSION), case_key(event.run_id, request.conversation.case_index)]
    if request.replayed_version:
        keys.append((event.stream, request.replayed_version))
    elif request.is_replay:
        keys.append(recording_key(event.run_id, request.conversation.slot))
    return keys + _reusable_keys(request)


def _judging_context(event: StoredEvent) -> list[EventKey]:
    request = event.read_as(JudgingRequested)
    case = case_key(event.run_id, request.conversation.case_index)
    keys = [(event.stream, REQUESTED_VERSION), case, (event.stream, request.transcript_version)]
    if request.needs_fixture:
        keys.append((fixture_stream(event.run_id), 1))
    return keys + _reusable_keys(request)


def _reusable_keys(request: ConversationRequested | JudgingRequested) -> list[EventKey]:
    """They are read when the job is sent, so a run that was erased meanwhile gives nothing."""
    if not request.HasField("reusable"):
        return []
    earlier = request.reusable
    versions = earlier.transcript_version, earlier.result_version
    return [(run_stream(earlier.run_id), version) for version in versions if version]


ROUTES = {
    "ConversationRequested": Route("simulator", _conversation_context),
    "JudgingRequested": Route("judge", _judging_context),
}


class Jobs:
    def __init__(self, runs: Runs) -> None:
        self._log = runs.log
        self._runs = runs
        self.answers = Queue("orchestrator", _ANSWERS, _ANSWERS_AT_ONCE, self._take_answer, self._give_up)

    async def outstanding(self) -> AsyncIterator[Sequence[StoredEvent]]:
        for run_id in await self._runs.directory.unfinished(self._log.owner):
            run = await self._runs.open(run_id)
            # Ends a run whose last result was recorded just before a crash.
            await run.change(lambda _: [])
            state = await run.state()
            attempts = (*state.talking.values(), *state.judging.values())
            requests = await self._log.read_keys(
                [(run_stream(run_id), it.request_version) for it in attempts]
            )
            yield sorted(requests.values(), key=lambda event: event.version)

    async def _take_answer(self, delivery: Delivery) -> None:
        try:
            run = await self._runs.open(delivery.event.run_id)
        except UnknownRun:
            logger.warning("dropped %s, whose run is unknown", delivery.event.id)
            return
        answer = parse(delivery.event.type, delivery.event.data.value)
        if isinstance(answer, ConversationEnded | ConversationFailed):
            turns = turns_that_count(
                [payload(it, PROGRESS[it.type]) for it in delivery.context[:] if it.type in PROGRESS]
            )
            if turns and turns[0].bout:
                # A battle's conversations were played at once.
                turns.sort(key=lambda turn: turn.bout)
            await run.change(lambda state: rules.record_conversation(state, answer, turns))
        elif isinstance(answer, VerdictReady | JudgingFailed):
            await run.change(lambda state: rules.record_result(state, answer))
        elif isinstance(answer, OverrideChanged):
            from sparring_orchestrator.overrides import apply_override

            await apply_override(run, answer)

    async def _give_up(self, delivery: Delivery, reason: str) -> None:
        if delivery.event.type == "OverrideChanged":
            # That is no reason to fail a run, and the judge will send it again.
            return
        run = await self._runs.open(delivery.event.run_id)
        await run.end(RunFailed(reason=f"{delivery.event.id} could not be recorded: {reason}"))
