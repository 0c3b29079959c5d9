"""Refuses a run on a server whose secrets would fail it, before it is made."""

from collections.abc import Sequence

import grpc

from sparring.v1.secret_service_pb2 import GetSecretRequest
from sparring.v1.secret_service_pb2_grpc import SecretServiceStub
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.jobs.model_access import host_secrets
from sparring_domain.kinds import kind_of_case
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secret_uses import Use, check_uses, run_uses
from sparring_providers.models.secrets import Stored
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid_fields

_NO_SUCH_SECRET = (grpc.StatusCode.NOT_FOUND, grpc.StatusCode.INVALID_ARGUMENT)


async def refuse_unusable_secrets(
    host: Host, caller: Caller, config: RunConfig, *, calls_agent: bool
) -> None:
    """By the workers' own rule, and from names and hosts alone."""
    await _refuse(host, caller, run_uses(config, host_secrets(host), calls_agent=calls_agent), "config.")


async def refuse_unusable_case_secrets(host: Host, caller: Caller, cases: Sequence[Case]) -> None:
    secrets = host_secrets(host)
    uses = [
        use for case in cases for use in (*kind_of_case(case).secret_uses(case), *check_uses(case, secrets))
    ]
    if uses:
        await _refuse(host, caller, uses, "")


async def _refuse(host: Host, caller: Caller, uses: Sequence[Use], within: str) -> None:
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
