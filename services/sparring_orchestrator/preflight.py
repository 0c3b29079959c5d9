"""Refuses a run that could not work or would not test what its cases say, before it is made."""

import asyncio
from collections.abc import Iterable, Mapping, Sequence

import grpc

from sparring.v1.events_pb2 import RunRequested
from sparring.v1.secret_service_pb2 import GetSecretRequest
from sparring.v1.secret_service_pb2_grpc import SecretServiceStub
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain import registry
from sparring_domain.jobs.model_access import host_secrets
from sparring_domain.kinds import kind_of_case
from sparring_domain.suite.bad_input import dotted, quoted
from sparring_domain.suite.mocks import agent_mock_faults, case_mock_faults
from sparring_domain.suite.run_kinds import RUN_KINDS
from sparring_domain.suite.runnable import script_faults
from sparring_domain.suite.secret_uses import Use, check_uses, run_uses
from sparring_orchestrator.streams import case_pages
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Stored
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid, invalid_fields

_NO_SUCH_SECRET = (grpc.StatusCode.NOT_FOUND, grpc.StatusCode.INVALID_ARGUMENT)


async def refuse_config_on_server(
    host: Host, caller: Caller, config: RunConfig, *, calls_agent: bool
) -> None:
    """A suite may do more in its author's own process than on a server."""
    if host.settings.is_local:
        return
    agents = (config.agent, *(contender.agent for contender in config.battle.contenders))
    for agent in agents if calls_agent else ():
        if not registry.runs_on_server(agent):
            name = registry.shown(registry.name_of(agent)[1])
            cause = f"a server runs no {name} agent; run the suite locally, or use an endpoint"
            raise invalid(f"agent.{agent.WhichOneof('kind')}", cause)
    if not registry.runs_on_server(config.environment):
        name = registry.shown(config.environment.type)
        cause = f"a server runs no {name} environment; run the suite locally, or serve it over MCP or HTTP"
        raise invalid("environment", cause)
    uses = run_uses(config, host_secrets(host), calls_agent=calls_agent)
    await _refuse_secrets(host, caller, uses, "config.")


def refuse_checks_on_server(host: Host, cases: Iterable[Case]) -> None:
    for case in () if host.settings.is_local else cases:
        for check in case.checks:
            if not registry.runs_on_server(check):
                cause = f"a server runs no {registry.shown(check.type)} check; run the suite locally"
                raise invalid("cases", f'"{case.name}": {cause}')


async def refuse_cases_on_server(host: Host, caller: Caller, cases: Sequence[Case]) -> None:
    """For their checks, and for the secrets that they name."""
    if host.settings.is_local:
        return
    refuse_checks_on_server(host, cases)
    secrets = host_secrets(host)
    uses = [
        use for case in cases for use in (*kind_of_case(case).secret_uses(case), *check_uses(case, secrets))
    ]
    if uses:
        await _refuse_secrets(host, caller, uses, "")


async def _refuse_secrets(host: Host, caller: Caller, uses: Sequence[Use], within: str) -> None:
    """By the workers' own rule, and from names and hosts alone."""
    service = SecretServiceStub(host.channel("resource"))
    known = {}
    for name in {use.name for use in uses}:
        try:
            secret = await service.GetSecret(GetSecretRequest(name=name), metadata=caller.metadata)
            known[name] = Stored("unseen", secret.hosts)
        except grpc.aio.AioRpcError as error:
            if error.code() not in _NO_SUCH_SECRET:
                raise
    secrets = host_secrets(host).of_workspace(known)
    fields: dict[str, str] = {}
    for use in uses:
        try:
            secrets.expand(f"${{{use.name}}}", use.url)
        except CallFailed as problem:
            fields.setdefault(problem.message, within + use.field)
    if fields:
        raise invalid_fields([(field, cause) for cause, field in fields.items()])


def refuse_unapplied_mocks(config: RunConfig, case: Case) -> None:
    contenders = [(f"for {quoted(it.name)}, ", it.agent) for it in config.battle.contenders]
    for whose, agent in contenders or [("", config.agent)]:
        for keys, cause in agent_mock_faults(agent):
            raise invalid("config.agent", f"{whose}{dotted(keys[1:])} {cause}")
        for keys, cause in case_mock_faults(case, agent):
            raise invalid("cases", f"{whose}{quoted(case.name)} {cause}" if keys else f"{whose}{cause}")


def refuse_cut_script(config: RunConfig, case: Case) -> None:
    for keys, cause in script_faults(case, config):
        raise invalid("cases", f"{dotted(keys)} {cause}")


async def find_unpriced(host: Host, config: RunConfig) -> dict[str, str]:
    """For each role, a model of it that has no price."""
    from sparring_domain.suite.called_models import unpriced_models

    return await asyncio.to_thread(unpriced_models, config, host_secrets(host))


def refuse_unpriced_calls(
    unpriced: Mapping[str, str], config: RunConfig, cases: Iterable[Case], *, calls_agent: bool = True
) -> None:
    """A cost limit could not be held for a model with no price."""
    from sparring_domain.suite.called_models import unpriced_call

    if cause := unpriced_call(unpriced, config, cases, calls_agent=calls_agent):
        raise invalid("max_cost_usd", cause)


async def refuse_unpriced_models(host: Host, log: EventLog, requested: RunRequested) -> None:
    """The same, for a run whose cases are in the log."""
    config, calls_agent = requested.config, RUN_KINDS[requested.kind].calls_agent
    if unpriced := await find_unpriced(host, config):
        async for cases in case_pages(log, requested.run_id):
            refuse_unpriced_calls(unpriced, config, cases, calls_agent=calls_agent)
