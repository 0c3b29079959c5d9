"""Loads LiteLLM, which takes seconds, with its surprises turned off."""

import importlib.util
import os
import warnings
from functools import cache
from typing import Any

from sparring_providers.models.errors import setup_error
from sparring_providers.models.providers import PROVIDERS, Route
from sparring_runtime.extras import install_command, is_installed


@cache
def load_litellm() -> Any:
    # Otherwise the import fetches a price list, and reads any .env file into our environment.
    os.environ.setdefault("LITELLM_LOCAL_MODEL_COST_MAP", "True")
    os.environ.setdefault("LITELLM_LOCAL_ANTHROPIC_BETA_HEADERS", "True")
    os.environ.setdefault("LITELLM_MODE", "PRODUCTION")
    os.environ.setdefault("LITELLM_LOG", "CRITICAL")
    # Pydantic remarks on its types, which a user can do nothing about.
    warnings.filterwarnings("ignore", ".*using the `ReadOnly` qualifier")
    import litellm

    # It would print advice to standard output, where a result may be going.
    litellm.suppress_debug_info = True
    litellm.telemetry = False
    return litellm


def check_provider(route: Route) -> None:
    """Raises CallFailed unless LiteLLM is installed and knows the provider. Imports it only to ask that."""
    name = route.provider
    if importlib.util.find_spec("litellm") is None:
        raise setup_error(
            f'the provider "{name}" needs LiteLLM{_suggestion(name, list(PROVIDERS))}; '
            f"install it with: {install_command('providers')}"
        )
    if name in PROVIDERS:
        return
    if name.startswith("vertex_ai") and not is_installed("providers"):
        raise setup_error(
            f'the provider "{name}" needs google-auth; install it with: {install_command("providers")}'
        )
    known = [getattr(provider, "value", provider) for provider in load_litellm().provider_list]
    if name not in known:
        raise setup_error(
            f'there is no provider "{name}"{_suggestion(name, known)}; '
            "for a server that speaks OpenAI's protocol, use openai/NAME with a base_url"
        )


def _suggestion(name: str, known: list[str]) -> str:
    import difflib

    close = [] if name in known else difflib.get_close_matches(name.lower(), known, 1, 0.75)
    return f' (did you mean "{close[0]}"?)' if close else ""
