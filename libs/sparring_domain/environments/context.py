"""What an environment is told about the conversation that it is made for."""

import json
from datetime import datetime
from typing import TYPE_CHECKING, Any

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.agents.context import Context
from sparring_runtime.text import load_json, pack, unpack, unpack_json

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

_DEFAULT_NOW = "2025-01-01T00:00:00+00:00"
# So that a tight limit for the agent leaves time to build a large state.
_LEAST_SECONDS = 60


class EnvironmentContext(Context):
    """Several instances may be opened with one `conversation_id`, as for a resume or the expected state."""

    def __init__(self, ref: ConversationRef, config: RunConfig, case: Case, client: "ModelClient") -> None:
        super().__init__(ref.conversation_id, case, client)
        self.seed = config.environment.seed
        self.now = datetime.fromisoformat(config.environment.now or _DEFAULT_NOW)
        # For the built-in kinds.
        self.limit_seconds = max(config.timeout_per_test_case_ms / 1000, _LEAST_SECONDS)
        self.client = client
        self.config = config
        self._case = case

    @property
    def initial_state_json(self) -> str:
        """Packed. The case's, or else the suite's, or else an empty map."""
        settings = self.config.environment
        if text := self._case.initial_state_json or settings.initial_state_json:
            return text
        if not settings.initial_state_file:
            return "{}"
        from sparring_domain.environments.state_file import read_state_file

        return read_state_file(unpack(settings.initial_state_file))

    @property
    def initial_state(self) -> Any:
        """A fresh copy each time."""
        return unpack_json(json.loads(self.initial_state_json))


def start_of(context: EnvironmentContext, state: dict[str, str] | None = None) -> dict[str, Any]:
    """What another process starts an instance from, packed. `state` stands in for the initial state."""
    return {
        **(state or {"initial_state": load_json(unpack(context.initial_state_json))}),
        "seed": context.seed,
        "now": context.now.isoformat(),
        "conversation_id": context.conversation_id,
        "case": pack(context.case),
        "metadata": context.metadata,
    }
