"""Wires up the simulator."""

from sparring.v1.conversation_pb2 import Failure, Recording
from sparring.v1.events_pb2 import (
    ConversationFailed,
    ConversationRecorded,
    ConversationRequested,
    RecordingSnapshotted,
    TurnProduced,
)
from sparring_events.event import StoredEvent, payload
from sparring_events.log import EventKey
from sparring_events.work_outlet import Route
from sparring_models.client import ModelClient
from sparring_models.secret_uses import conversation_uses
from sparring_service.host import Host
from sparring_service.worker import Job, Trade, Work, Worker
from sparring_simulator.conversation import Simulator
from sparring_simulator.journal import summary_of

_ENDINGS = ("ConversationEnded", "ConversationFailed")


async def start(host: Host) -> None:
    store = await host.open_store("simulator")
    if not host.settings.takes_work:
        return
    answers = await host.relay(store, dict.fromkeys(_ENDINGS, Route("orchestrator", _turns_before)))
    trade = Trade(
        "simulator",
        ConversationRequested,
        "conversation",
        _ENDINGS,
        conversation_uses,
        _converse_with,
        _give_up,
    )
    await Worker(host, store, answers, trade).start()


def _converse_with(client: ModelClient) -> Work:
    simulator = Simulator(client, client.secrets)

    async def converse(job: Job) -> None:
        history = [event.read_as(TurnProduced) for event in job.history]
        await simulator.converse(job.conversation, job.config, job.case, _recording(job), history, job.record)

    return converse


def _turns_before(ending: StoredEvent) -> list[EventKey]:
    return [(ending.stream, version) for version in range(1, ending.version)]


def _recording(job: Job) -> Recording | None:
    for event in job.attachments:
        if event.type == "RecordingSnapshotted":
            return payload(event, RecordingSnapshotted).recording
        earlier = payload(event, ConversationRecorded)
        return Recording(turns=earlier.turns, stop_reason=earlier.summary.stop_reason)
    return None


async def _give_up(job: Job, reason: str) -> None:
    summary = summary_of(job.case, "error")
    # It is not the agent's fault, so it is not counted against the agent.
    failure = Failure(stage="user", message=f"the simulator gave up: {reason}")
    await job.record([ConversationFailed(conversation=job.conversation, summary=summary, failure=failure)])
