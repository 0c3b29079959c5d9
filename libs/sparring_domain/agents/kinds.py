"""The kinds of agent under test. To add one, write its file and list it in `_KINDS`."""

from collections.abc import Callable

from sparring.v1 import suite_pb2
from sparring_domain.agents.endpoint import EndpointAgent
from sparring_domain.agents.masked import MaskedKind
from sparring_domain.agents.model import ModelAgent
from sparring_domain.agents.moves import AgentKind
from sparring_domain.agents.python import PythonAgent
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets

__all__ = ["prepare_agent"]

_KINDS: dict[str | None, Callable[[suite_pb2.Agent, ModelClient, Secrets], AgentKind]] = {
    "endpoint": EndpointAgent,
    "model": ModelAgent,
    "python": PythonAgent,
}


def prepare_agent(settings: suite_pb2.Agent, client: ModelClient, secrets: Secrets) -> AgentKind:
    """Raises CallFailed when the settings cannot work."""
    if (kind := _KINDS.get(settings.WhichOneof("kind"))) is None:
        raise CallFailed(
            "the run has no agent; give it an endpoint, a model or a python function", is_setup=True
        )
    url = None if settings.HasField("model") else settings.endpoint.url
    return MaskedKind(kind(settings, client, secrets), secrets, url)
