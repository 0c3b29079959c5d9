"""Wires up the simulator."""

from functools import partial

from sparring.v1.conversation_pb2 import Failure, Recording
from sparring.v1.events_pb2 import (
    ConversationFailed,
    ConversationRecorded,
    ConversationRequested,
    RecordingSnapshotted,
    ScenarioStepTaken,
    TurnProduced,
)
from sparring_domain.jobs.run_secrets import CannotFetch
from sparring_domain.jobs.worker import Job, JobKind, Work, Worker
from sparring_domain.simulation.conversation import Simulator
from sparring_domain.simulation.journal import summary_of
from sparring_domain.simulation.metered_calls import spent_in
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secret_uses import conversation_uses
from sparring_runtime.events.event import StoredEvent, payload
from sparring_runtime.events.log import EventKey
from sparring_runtime.events.work_outlet import Route
from sparring_runtime.hosting.host import Host

_ENDINGS = ("ConversationEnded", "ConversationFailed")


async def start(host: Host) -> None:
    store = await host.open_store("simulator")
    if not host.settings.takes_work:
        return
    answers = await host.relay(store, dict.fromkeys(_ENDINGS, Route("orchestrator", _turns_before)))
    job_kind = JobKind(
        "simulator",
        ConversationRequested,
        "conversation",
        _ENDINGS,
        conversation_uses,
        partial(_converse_with, host),
        _give_up,
        spent_in,
    )
    await Worker(host, store, answers, job_kind).start()


def _converse_with(host: Host, client: ModelClient) -> Work:
    of_the_run = Simulator(client, client.secrets)

    async def converse(job: Job) -> None:
        simulator, own, recording = of_the_run, None, _recording(job)
        if job.case.HasField("scenario") and recording is None and not host.settings.is_local:
            from sparring_kinds.scenario.play.outfit import client_for

            try:
                if own := await client_for(host, job):
                    simulator = Simulator(own, own.secrets)
            except CannotFetch as error:
                return await _give_up(job, str(error))
        if job.config.HasField("battle") and recording is None:
            from sparring_kinds.battle.play.ring import Ring

            return await Ring(simulator, own or client, job).play()
        history = [
            it.read_as(TurnProduced) if it.type == "TurnProduced" else it.read_as(ScenarioStepTaken)
            for it in job.history
        ]
        return await simulator.converse(
            job.conversation, job.config, job.case, recording, history, job.record
        )

    return converse


def _turns_before(ending: StoredEvent) -> list[EventKey]:
    return [(ending.stream, version) for version in range(1, ending.version)]


def _recording(job: Job) -> Recording | None:
    for event in job.attachments:
        if event.type == "RecordingSnapshotted":
            return payload(event, RecordingSnapshotted).recording
        earlier = payload(event, ConversationRecorded)
        summary = earlier.summary
        path = summary.scenario if summary.HasField("scenario") else None
        return Recording(turns=earlier.turns, stop_reason=summary.stop_reason, scenario=path)
    return None


async def _give_up(job: Job, reason: str) -> None:
    summary, spent = summary_of(job.case, "error"), spent_in(job)
    summary.agent_usage.CopyFrom(spent.agent_usage)
    summary.user_usage.CopyFrom(spent.platform_usage)
    # It is not the agent's fault, so it is not counted against the agent.
    failure = Failure(stage="user", message=f"the simulator gave up: {reason}")
    await job.record([ConversationFailed(conversation=job.conversation, summary=summary, failure=failure)])
