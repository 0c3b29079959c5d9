"""Prepares a run's agent, of whichever kind the registry has under its name."""

from typing import TYPE_CHECKING, Any

from sparring.v1 import suite_pb2
from sparring_domain import registry
from sparring_domain.agents.masked import MaskedPreparedAgent
from sparring_domain.agents.moves import PreparedAgent
from sparring_domain.agents.prompted import PromptedAgent
from sparring_domain.environments.addresses.handing_over import WithAddresses
from sparring_domain.suite.credentials import credential_slots
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

__all__ = ["adapter_class", "prepare_agent"]


def adapter_class(settings: suite_pb2.Agent, *, local: bool) -> Any:
    """The AgentAdapter subclass. Raises CallFailed when there is none, or it may not run here."""
    kind, name = registry.name_of(settings)
    if not name:
        raise CallFailed(
            "the run has no agent; give it an endpoint, a model or a python function", is_setup=True
        )
    try:
        found = registry.load(kind, name)
    except ValueError as error:
        raise CallFailed(str(error), is_setup=True) from None
    if not (local or found.runs_on_server):
        remedy = "run the suite locally, or serve it as an endpoint"
        raise CallFailed(f"a server does not run {registry.shown(name)} agents; {remedy}", is_setup=True)
    return found


def prepare_agent(settings: suite_pb2.Agent, client: "ModelClient", secrets: Secrets) -> PreparedAgent:
    """Raises CallFailed when the settings cannot work."""
    try:
        prepared = adapter_class(settings, local=secrets.local).prepare(settings, client, secrets)
    except ValueError as error:
        raise CallFailed(f"the agent cannot be used: {error}", is_setup=True) from None
    if settings.send_prompt and not settings.HasField("model"):
        prepared = PromptedAgent(prepared, settings.system_prompt)
    url = next((slot.url for slot in credential_slots(settings.extension)), settings.endpoint.url)
    if settings.HasField("model"):
        return MaskedPreparedAgent(prepared, secrets, None)
    # Python has a shorter way to its tools, and asks for addresses only if it wants them.
    return MaskedPreparedAgent(prepared if settings.python else WithAddresses(prepared), secrets, url)
