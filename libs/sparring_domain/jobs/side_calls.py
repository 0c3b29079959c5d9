"""The model and the client for calls that are no part of a run, such as drafting cases."""

from sparring.v1.suite_pb2 import Judge, ModelSettings, RunConfig
from sparring_domain.jobs.model_access import host_secrets, model_client
from sparring_domain.jobs.run_clients import client_with_secrets
from sparring_domain.jobs.run_secrets import CannotFetch
from sparring_domain.suite.secret_uses import judge_uses
from sparring_providers.models.client import ModelClient
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid, unavailable


def choose_model(config: RunConfig, name: str) -> ModelSettings:
    """A named model takes the address and key of one in the suite only if their provider is the same."""
    models = (config.judge.model, *config.judge.jury, config.user_simulator.model, config.agent.model)
    own = [it for it in models if it.model]
    if not name and not own:
        raise invalid("model", "is needed, since the suite has no model; name one, as provider/name")
    name = name or own[0].model
    related = [it for it in own if it.model == name] or [
        it for it in own if _provider(it.model) == _provider(name)
    ]
    if not related:
        return ModelSettings(model=name)
    # Not its temperature or token limit, which were chosen for another job.
    kept = ["base_url", "api_key", "requests_per_minute"]
    kept += ["price", "api", "params_json"] if related[0].model == name else []
    return ModelSettings(
        model=name, **{it.name: value for it, value in related[0].ListFields() if it.name in kept}
    )


async def client_for(host: Host, caller: Caller, model: ModelSettings) -> ModelClient:
    """On a server, with the workspace's secrets and under the URL policy."""
    if host.settings.is_local:
        return model_client(host)
    uses = judge_uses(RunConfig(judge=Judge(model=model)), host_secrets(host))
    try:
        return await client_with_secrets(host, caller.workspace, uses)
    except CannotFetch as error:
        raise unavailable(str(error)) from None


def _provider(name: str) -> str:
    return name.partition("/")[0]
