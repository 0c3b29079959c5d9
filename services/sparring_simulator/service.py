"""Wires up the simulator."""

from functools import partial

from sparring.v1.conversation_pb2 import Failure, Recording
from sparring.v1.events_pb2 import (
    ConversationFailed,
    ConversationRecorded,
    ConversationRequested,
    RecordingSnapshotted,
)
from sparring_domain.agents.moves import StopReason
from sparring_domain.agents.span_inbox import SpanInbox, current_inbox
from sparring_domain.environments.addresses.directory import AddressDirectory, current_directory
from sparring_domain.jobs.model_access import host_secrets
from sparring_domain.jobs.run_clients import client_with_secrets
from sparring_domain.jobs.run_secrets import CannotFetch
from sparring_domain.jobs.worker import Job, JobKind, Work, Worker
from sparring_domain.kinds import copy_kind_fields, kind_of_case, kind_of_config
from sparring_domain.simulation.conversation import Simulator
from sparring_domain.simulation.journal import summary_of
from sparring_domain.simulation.metered_calls import spent_in
from sparring_domain.statuses import Stage
from sparring_domain.suite.secret_uses import conversation_uses, judge_uses
from sparring_providers.models.client import ModelClient
from sparring_runtime.events.event import StoredEvent, payload
from sparring_runtime.events.log import EventKey
from sparring_runtime.events.work_outlet import Route
from sparring_runtime.hosting.host import Host

_ENDINGS = ("ConversationEnded", "ConversationFailed")


async def start(host: Host) -> None:
    store = await host.open_store("simulator")
    if not host.settings.takes_work:
        return
    answers = await host.relay(
        store, dict.fromkeys(_ENDINGS, Route("orchestrator", _turns_before, may_bundle=True))
    )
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
    of_the_run = Simulator(client)

    async def converse(job: Job) -> None:
        if (recording := _recording(job)) is not None:
            return await of_the_run.play(job, recording)
        try:
            own = None if host.settings.is_local else await _client_for_case(host, job)
        except CannotFetch as error:
            return await _give_up(job, str(error))
        current_inbox.set(host.shared(SpanInbox))
        current_directory.set(host.shared(AddressDirectory))
        simulator = Simulator(own) if own else of_the_run
        return await kind_of_config(job.config).play(simulator, own or client, job)

    return converse


async def _client_for_case(host: Host, job: Job) -> ModelClient | None:
    """For a case that needs secrets which the run's settings do not name. Raises CannotFetch."""
    kind, secrets = kind_of_case(job.case), host_secrets(host)
    uses = list(kind.secret_uses(job.case))
    if kind.plays_with_judge(job.case):
        uses += judge_uses(job.config, secrets)
    if not uses:
        return None
    return await client_with_secrets(host, job.workspace, (*uses, *conversation_uses(job.config, secrets)))


def _turns_before(ending: StoredEvent) -> list[EventKey]:
    return [(ending.stream, version) for version in range(1, ending.version)]


def _recording(job: Job) -> Recording | None:
    for event in job.attachments:
        if event.type == "RecordingSnapshotted":
            return payload(event, RecordingSnapshotted).recording
        earlier = payload(event, ConversationRecorded)
        recording = Recording(turns=earlier.turns, stop_reason=earlier.summary.stop_reason)
        copy_kind_fields(earlier.summary, recording)
        return recording
    return None


async def _give_up(job: Job, reason: str) -> None:
    summary, spent = summary_of(job.case, StopReason.ERROR), spent_in(job)
    summary.agent_usage.CopyFrom(spent.agent_usage)
    summary.user_usage.CopyFrom(spent.platform_usage)
    # It is not the agent's fault, so it is not counted against the agent.
    failure = Failure(stage=Stage.USER, message=f"the simulator gave up: {reason}")
    await job.record([ConversationFailed(conversation=job.conversation, summary=summary, failure=failure)])
