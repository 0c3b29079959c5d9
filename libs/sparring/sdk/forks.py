"""Starts a fork, and chooses the agent that a fork, a shrink or a draft is for."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass

from sparring.errors import BadInput, in_thread, public_errors
from sparring.sdk.backend import Backend, LocalWork
from sparring.sdk.connection import Connection
from sparring.sdk.local_setup import check_local_setup, with_kept_names, written_keys
from sparring.sdk.options import SuiteSource, label_of, whole_number
from sparring.sdk.plans import PreparedRun, load_agent_suite
from sparring.v1.cause_service_pb2 import ForkRunRequest
from sparring.v1.cause_service_pb2_grpc import CauseServiceStub
from sparring.v1.run_pb2 import Run
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.statuses import CaseStatus
from sparring_domain.suite import Suite
from sparring_providers.user_code.runner import Runner
from sparring_runtime.text import pack, unpack


@dataclass(frozen=True)
class ChosenAgent:
    """The agent of `suite` or, with none, of the run itself."""

    work: LocalWork
    suite: Suite | None = None

    async def suite_id(self, connection: Connection) -> str:
        """Saves the suite. Empty for the run's own agent."""
        if (suite := self.suite) is None:
            return ""
        return await connection.save_suite(suite.name, suite.config, suite.cases, suite.secrets)


async def prepare_fork(
    backend: Backend,
    run_id: str,
    case: str,
    turn: int,
    suite: SuiteSource | None,
    repetition: int | None,
    repetitions: int,
) -> PreparedRun:
    request = ForkRunRequest(
        case=pack(case),
        turn=whole_number("turn", turn, 0),
        repetition=whole_number("repetition", repetition, 0),
        repetitions=whole_number("repetitions", repetitions, 1),
    )
    request.run_id, agent = await choose_agent(backend, run_id, suite)

    async def start(connection: Connection) -> Run:
        request.suite_id = await agent.suite_id(connection)
        return await CauseServiceStub(connection.channel).ForkRun(request)

    return PreparedRun(agent.work, start)


async def choose_agent(backend: Backend, run_id: str, suite: SuiteSource | None) -> tuple[str, ChosenAgent]:
    """Also gives the run's id, which is whole if the run had to be looked up."""
    if suite is not None:
        return pack(run_id), await _agent_for_run(backend, run_id, suite)
    if not backend.is_local:
        return pack(run_id), ChosenAgent(LocalWork())
    async with backend.connect(["orchestrator"]) as connection:
        run = await connection.get_run(pack(run_id))
    return run.id, await in_thread(_agent_of_run, run)


async def _agent_for_run(backend: Backend, run_id: str, suite: SuiteSource) -> ChosenAgent:
    """Of a matrix, the cell that has the name of the run's."""
    from sparring_domain.suite.loading import SeveralCells

    with public_errors():
        try:
            return await asyncio.to_thread(agent_of_suite, suite, checks_setup=backend.is_local)
        except SeveralCells:
            async with backend.connect(["orchestrator"]) as connection:
                if not (cell := unpack((await connection.get_run(pack(run_id))).cell.name)):
                    raise
    return await in_thread(agent_of_suite, suite, [cell], checks_setup=backend.is_local)


def agent_of_suite(source: SuiteSource, cells: Sequence[str] = (), *, checks_setup: bool) -> ChosenAgent:
    suite, runner = load_agent_suite(source, {"statuses": tuple(CaseStatus), "cells": cells}), Runner()
    if checks_setup:
        runner = check_local_setup(label_of(source), suite.config, (), suite.secrets, calls_agent=True)
    return ChosenAgent(LocalWork(suite.config.concurrency, suite.secrets, runner=runner), suite)


def _agent_of_run(run: Run) -> ChosenAgent:
    if not run.config.agent.WhichOneof("kind"):
        raise BadInput(f"run {run.id} has no agent to call; give a suite that has one")
    keys = written_keys(run)
    called = RunConfig(
        agent=run.config.agent,
        judge=run.config.judge if run.config.HasField("judge") else None,
        environment=run.config.environment if run.config.HasField("environment") else None,
        in_process=run.config.in_process,
    )
    runner = check_local_setup(f"run {run.id}", called, (), with_kept_names(run, keys), calls_agent=True)
    return ChosenAgent(LocalWork(run.config.concurrency, keys, runner=runner))
