"""The names that providers take for a tool. Pure."""

import re

from sparring_providers.models.providers import PROVIDERS, split_name

_USUAL = (r"[A-Za-z0-9_-]{1,64}", "up to 64 ASCII letters, digits, _ and -")
_CLAUDE = (r"[A-Za-z0-9_-]{1,128}", "up to 128 ASCII letters, digits, _ and -")
_GEMINI = (
    r"[A-Za-z_][A-Za-z0-9_.:-]{0,127}",
    "up to 128 ASCII letters, digits, _, -, . and :, starting with a letter or _",
)
_RULES = {"anthropic": _CLAUDE, "gemini": _GEMINI}


def tool_name_fault(model: str, name: str) -> str:
    """What is wrong, to follow the name, or "". Self-hosted servers take any name."""
    provider, rest = split_name(model)
    if not provider or (provider in PROVIDERS and not PROVIDERS[provider].needs_key):
        return ""
    maker = split_name(rest)[0] if provider.startswith("vertex_ai") else provider
    if provider == "openrouter" and rest.startswith("google/"):
        maker = "gemini"
    pattern, words = _RULES.get(maker, _USUAL)
    return "" if re.fullmatch(pattern, name) else f"which {provider} refuses as a tool's name; use {words}"
