"""What an environment in another process starts from."""

from typing import Any

from sparring_domain.environments.context import EnvironmentContext
from sparring_runtime.text import load_json, pack, unpack


def start_of(context: EnvironmentContext) -> dict[str, Any]:
    """As packed JSON values."""
    return {
        "initial_state": load_json(unpack(context.initial_state_json)),
        "seed": context.seed,
        "now": context.now.isoformat(),
        "conversation_id": context.conversation_id,
        "case": pack(context.case),
        "metadata": context.metadata,
    }
