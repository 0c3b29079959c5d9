"""Wires up the judge."""

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sparring.v1.benchmark_pb2 import FixtureSnapshotted
from sparring.v1.conversation_pb2 import Failure
from sparring.v1.events_pb2 import ConversationRecorded, JudgingFailed, JudgingRequested, VerdictReady
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.jobs.metering import current_meter
from sparring_domain.jobs.model_access import host_secrets
from sparring_domain.jobs.run_clients import client_with_secrets
from sparring_domain.jobs.run_secrets import CannotFetch
from sparring_domain.jobs.worker import Job, JobKind, Work, Worker
from sparring_domain.judging.judge import Judge
from sparring_domain.reuse.replies import verdict_replies
from sparring_domain.statuses import Stage
from sparring_domain.suite.secret_uses import check_uses, judge_uses
from sparring_runtime.events.event import payload
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.work_outlet import Route, WorkOutlet
from sparring_runtime.hosting.host import Host

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

_ENDINGS = ("VerdictReady", "JudgingFailed")


async def start(host: Host) -> None:
    store = await host.open_store("judge", Path(__file__).with_name("migrations"))
    if not host.settings.takes_work:
        _serve_reviews(host, store.log, None)
        return
    routes = dict.fromkeys(_ENDINGS, Route("orchestrator", may_bundle=True))
    answers = await host.relay(store, routes | {"OverrideChanged": Route("orchestrator")})
    _serve_reviews(host, store.log, answers)
    decide_with = partial(_decide_with, host)
    job_kind = JobKind("judge", JudgingRequested, "verdict", _ENDINGS, judge_uses, decide_with, _give_up)
    await Worker(host, store, answers, job_kind).start()


def _serve_reviews(host: Host, log: EventLog, outlet: WorkOutlet | None) -> None:
    """`outlet` is None in a process with no bus. Most runs have no reviews, so they are imported late."""

    def add_service() -> None:
        from sparring_judge.review.api import ReviewService

        service = ReviewService(host, log, outlet)
        host.server.add_service(service)
        if service.sender and not host.settings.is_local:
            host.run_in_background(service.sender.keep_sweeping)

    if host.settings.is_local:
        host.server.on_first_call("ReviewService", add_service)
    else:
        add_service()


def _decide_with(host: Host, client: "ModelClient") -> Work:
    of_the_run = Judge(client, local=client.secrets.local)

    async def decide(job: Job) -> None:
        try:
            judge = of_the_run if client.secrets.local else await _judge_for_case(host, job) or of_the_run
        except CannotFetch as error:
            await _give_up(job, str(error))
            return
        conversation = payload(job.attachments[0], ConversationRecorded)
        with meter.step("judge") if (meter := current_meter.get()) else nullcontext():
            judged = await judge.decide(
                _with_fixture(job), job.case, conversation, verdict_replies(job.reusable)
            )
        if isinstance(judged, VerdictReady) and (job.config.HasField("review") or judged.verdict.votes):
            from sparring_judge.review.selection import open_by_policy

            # One append, so that a crash cannot part a verdict from its review.
            await job.record([*open_by_policy(job.config, judged), judged])
        else:
            await job.record([judged])

    return decide


async def _judge_for_case(host: Host, job: Job) -> Judge | None:
    """For a case whose checks name secrets of the workspace. Raises CannotFetch."""
    secrets = host_secrets(host)
    if not (uses := list(check_uses(job.case, secrets))):
        return None
    client = await client_with_secrets(host, job.workspace, [*uses, *judge_uses(job.config, secrets)])
    return Judge(client, local=False)


def _with_fixture(job: Job) -> RunConfig:
    """The run's config, with the fixture that came with this job."""
    if job.attachments[-1].type != "FixtureSnapshotted":
        return job.config
    config = RunConfig(sql_fixture=payload(job.attachments[-1], FixtureSnapshotted).fixture)
    config.MergeFrom(job.config)
    return config


async def _give_up(job: Job, reason: str) -> None:
    failure = Failure(stage=Stage.JUDGE, message=f"the judge gave up: {reason}")
    await job.record([JudgingFailed(conversation=job.conversation, case_name=job.case.name, failure=failure)])
