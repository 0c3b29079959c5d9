"""Prepares a run's agent, of whichever kind the registry has under its name."""

from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from sparring.v1 import suite_pb2
from sparring.v1.conversation_pb2 import ConversationRef
from sparring_domain import registry
from sparring_domain.agents.masked import mask_turn, with_own_keys
from sparring_domain.agents.moves import Agent, Call, Move, Say, Stop
from sparring_domain.agents.transcript import Round, Transcript
from sparring_domain.agents.turn_taking import terminating_tools
from sparring_domain.environments.addresses.handing_over import new_addresses
from sparring_domain.suite.credentials import credential_slots
from sparring_providers.models.errors import setup_error
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch

if TYPE_CHECKING:
    from sparring_domain.environments.addresses.conversation_addresses import ConversationAddresses
    from sparring_providers.models.client import ModelClient


def adapter_class(settings: suite_pb2.Agent, *, local: bool) -> Any:
    """The AgentAdapter subclass. Raises CallFailed when there is none, or it may not run here."""
    kind, name = registry.name_of(settings)
    if not name:
        raise setup_error("the run has no agent; give it an endpoint, a model or a python function")
    try:
        found = registry.load(kind, name)
    except ValueError as error:
        raise setup_error(str(error)) from None
    if not (local or found.runs_on_server):
        remedy = "run the suite locally, or serve it as an endpoint"
        raise setup_error(f"a server does not run {registry.shown(name)} agents; {remedy}")
    return found


class PreparedAgent:
    """A run's agent, prepared once. Raises CallFailed when the settings cannot work."""

    def __init__(self, settings: suite_pb2.Agent, client: "ModelClient") -> None:
        try:
            self._join = adapter_class(settings, local=client.secrets.local).prepare(settings, client)
        except ValueError as error:
            raise setup_error(f"the agent cannot be used: {error}") from None
        self.terminating = terminating_tools(settings.tools)
        self._settings = settings
        self._secrets = client.secrets
        self._url = next((slot.url for slot in credential_slots(settings.extension)), settings.endpoint.url)

    def join(self, ref: ConversationRef, case: suite_pb2.Case, transcript: Transcript) -> Agent:
        """`transcript` holds what was said before a resume."""
        settings = self._settings
        if settings.HasField("model"):
            return _WrappedAgent(self._join(ref, case, transcript), self._secrets)
        if settings.send_prompt:
            # The prompt leads the case's setup, which every kind of agent knows how to pass on.
            setup = (case := copy(case)).agent_setup
            setup.system_prompt = "\n\n".join(filter(None, (settings.system_prompt, setup.system_prompt)))
        agent = self._join(ref, case, transcript)
        # Python has a shorter way to its tools, and asks for addresses only if it wants them.
        if addresses := None if settings.python else new_addresses(transcript):
            addresses.reserve()
        return _WrappedAgent(agent, self._secrets, self._url, addresses)


@dataclass(frozen=True, slots=True)
class _WrappedAgent:
    """Gives any agent the addresses of its conversation's tools, and masks the keys in what it says."""

    agent: Agent
    secrets: Secrets
    # Empty for a Python function. None for a model, whose provider is sent only placeholders.
    url: str | None = None
    addresses: "ConversationAddresses | None" = None

    def has_finished(self, current: Round) -> bool:
        return self.agent.has_finished(current)

    async def close(self) -> None:
        await self.agent.close()

    def next_move(self, transcript: Transcript) -> Move:
        move = self.agent.next_move(transcript)
        if isinstance(move, Call) and (self.addresses or self.secrets.mask):
            return Call(move.stage, partial(self._make, move))
        return move

    async def _make(self, call: Call, transcript: Transcript, stopwatch: Stopwatch) -> Say | Stop:
        if self.addresses:
            transcript.addresses = await self.addresses.urls()
        if self.url is not None:
            transcript = with_own_keys(transcript, self.secrets, self.url)
        said = await call.make(transcript, stopwatch)
        mask = self.secrets.mask
        for turn in said.turns if isinstance(said, Say) else ():
            mask_turn(turn, mask)
        return said
