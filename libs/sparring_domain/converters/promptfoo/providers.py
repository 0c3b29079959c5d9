"""promptfoo's providers, as agents and judges. No key is copied: a variable is named in its place."""

import re
from collections.abc import Iterator
from typing import Any

from sparring_domain.converters.draft import Draft, Map, filled
from sparring_domain.converters.promptfoo.files import FILE, CannotCarry, loaded
from sparring_domain.suite.bad_input import Location, quoted
from sparring_providers.models.credentials import SENSITIVE, is_plain_header, url_keys
from sparring_runtime.text import load_json, map_strings, unpack

_PREFIXES = {
    **{it: it for it in ("openai", "anthropic", "azure", "bedrock", "mistral", "groq", "deepseek", "xai")},
    **{it: it for it in ("openrouter", "cerebras", "cohere", "perplexity", "llamafile")},
    "google": "gemini",
    "vertex": "vertex_ai",
    "azureopenai": "azure",
    "ollama": "ollama_chat",
    "togetherai": "together_ai",
    "fireworks": "fireworks_ai",
    "litellm": "litellm_proxy",
}
_MODEL = re.compile(r"(\w+):(?:(chat|messages|responses|completion|converse):)?(.+)")
_NOT_CHAT = re.compile(
    r"(embeddings?|image|video|realtime|moderation|transcription)\b|(assistant|agents?|kb|live):"
)

_TAKES_NO_TEMPERATURE = re.compile(r"o\d|gpt-[5-9]|claude-\w+-([5-9]|4-[7-9])")
_SETTINGS = {"temperature": "temperature", "reasoning_effort": "reasoning_effort", "apiBaseUrl": "base_url"}
_SETTINGS |= dict.fromkeys(("max_tokens", "max_completion_tokens", "max_output_tokens"), "max_tokens")
_SETTINGS["maxOutputTokens"] = "max_tokens"
_PARAMS = (
    "top_p top_k seed stop presence_penalty frequency_penalty response_format tool_choice thinking verbosity"
)
_ENVIRONMENT = re.compile(r"\{\{\s*env\.(\w+)\s*\}\}")
_RESPONSE_PATH = re.compile(r"json((?:\??\.\w+|\[\d+\])*)")


def read_providers(draft: Draft, written: Any, place: Location) -> Iterator[tuple[str, Map]]:
    """The label and the agent of each that can be carried over."""
    for index, entry in enumerate(written if isinstance(written, list) else [written]):
        at = place.at(index) if isinstance(written, list) else place
        try:
            if isinstance(entry, str) and entry.startswith(FILE):
                entry = loaded(entry, draft.folder)
            for one in entry if isinstance(entry, list) else [entry]:
                yield _provider(draft, one, at)
        except CannotCarry as error:
            draft.note(at, f"a provider is left out: {error}")


def _provider(draft: Draft, written: Any, place: Location) -> tuple[str, Map]:
    keys = written if isinstance(written, dict) else {"id": written}
    if "id" not in keys and len(keys) == 1 and isinstance(inner := next(iter(keys.values())), dict):
        keys = {"label": inner.get("id")} | inner | {"id": next(iter(keys))}
    keys = map_strings(keys, lambda it: _ENVIRONMENT.sub(r"${\1}", it))
    name, config = keys.get("id"), loaded(keys.get("config") or {}, draft.folder)
    if not (isinstance(name, str) and isinstance(config, dict)):
        raise CannotCarry("it has no id, or its config is not a map")
    if keys.get("transform"):
        raise CannotCarry("its transform is code, which is not run")
    is_http = re.match(r"https?(://|$)", name)
    agent = _endpoint(draft, name, config, place) if is_http else _model(draft, name, config, place)
    for key in (*config, *(it for it in keys if it not in ("id", "label", "config"))):
        draft.note(place, f"a provider's {quoted(key)} is left out")
    return str(keys.get("label") or agent.get("model") or "endpoint"), agent


def _model(draft: Draft, name: str, config: Map, place: Location) -> Map:
    """Takes what it uses out of `config`."""
    found = _MODEL.fullmatch(name)
    if not found or found[1] not in _PREFIXES or (not found[2] and _NOT_CHAT.match(found[3])):
        raise CannotCarry(f"{quoted(name.partition('?')[0])} has no like here; see --agent")
    prefix = _PREFIXES[found[1]]
    agent: Map = {"model": f"{prefix}/{found[3]}"}
    if found[2] == "responses" and prefix == "openai":
        agent["api"] = "responses"
    if host := config.pop("apiHost", None):
        agent["base_url"] = f"https://{host}" + "/v1" * (prefix != "azure")
    if prefix in ("openai", "anthropic") and not _TAKES_NO_TEMPERATURE.match(found[3]):
        # promptfoo's default, where the provider's own is 1.
        agent["temperature"] = 0
    agent |= {_SETTINGS[key]: config.pop(key) for key in list(config) if key in _SETTINGS}
    key = config.pop("apiKey", None)
    if variable := config.pop("apiKeyEnvar", None):
        agent["api_key"] = f"${{{variable}}}"
    elif re.fullmatch(r"\$\{\w+\}", str(key)):
        agent["api_key"] = key
    elif key:
        draft.note(place, "an apiKey is not copied: set the provider's usual variable, or api_key: ${NAME}")
    if "base_url" in agent:
        agent["base_url"] = _without_keys(draft, str(agent["base_url"]), place)
    params = {key: config.pop(key) for key in _PARAMS.split() if key in config}
    if isinstance(config.get("passthrough"), dict):
        params |= config.pop("passthrough")
    tools = config.get("tools")
    if isinstance(tools, list) and all(type(it) is dict and "function" in it for it in tools):
        draft.note(place, "checks see the reply that follows tool calls, where promptfoo's saw the calls")
        agent["tools"] = config.pop("tools")
    return agent | filled({"params": params})


def _endpoint(draft: Draft, name: str, config: Map, place: Location) -> Map:
    url, body = str(config.pop("url", name)), config.pop("body", None)
    if isinstance(body, str):
        try:
            body = load_json(unpack(body))
        except ValueError:
            raise CannotCarry("its body is not JSON") from None
    transform = config.pop("transformResponse", config.pop("responseParser", "json"))
    path = _RESPONSE_PATH.fullmatch(str(transform))
    if not path or "://" not in url or config.keys() & {"request", "transformRequest", "queryParams"}:
        raise CannotCarry("its request or response is made by code or a template; see --agent")

    def ours(text: str) -> str:
        if "{{" in re.sub(r"\{\{\s*prompt\s*\}\}", "", text):
            raise CannotCarry("its request has other placeholders than {{prompt}}; see --agent")
        return re.sub(r"\{\{\s*prompt\s*\}\}", "{{last_message}}", text)

    given = config.pop("headers", None)
    headers = {key: ours(str(it)) for key, it in given.items()} if isinstance(given, dict) else {}
    for key, value in headers.items():
        if "${" not in value and not is_plain_header(key, value):
            headers[key] = _variable(draft, key, place)
    body = _body_without_keys(draft, body, "", place)
    agent = {"endpoint": _without_keys(draft, ours(url), place), "headers": headers}
    method = str(config.pop("method", "GET" if body is None else "POST")).upper()
    agent |= {"method": "" if method == "POST" else method, "request_template": map_strings(body, ours)}
    return filled(agent | {"response_path": path[1].replace("?", "").removeprefix(".") or "$"})


def _body_without_keys(draft: Draft, value: Any, path: str, place: Location) -> Any:
    if isinstance(value, dict):
        return {key: _body_without_keys(draft, it, f"{path} {key}", place) for key, it in value.items()}
    if isinstance(value, list):
        return [_body_without_keys(draft, it, f"{path} {index}", place) for index, it in enumerate(value)]
    is_key = isinstance(value, str) and "{" not in value and any(map(SENSITIVE.search, path.split()))
    return _variable(draft, path.strip(), place) if is_key else value


def _without_keys(draft: Draft, url: str, place: Location) -> str:
    for number, key in enumerate(url_keys(url), 1):
        if "${" not in key:
            variable = _variable(draft, f"url_key_{number}", place)
            url = re.sub(rf"(?<=[/=]){re.escape(key)}(?=[@&#]|$)", variable, url)
    return url


def _variable(draft: Draft, name: str, place: Location) -> str:
    variable = "AGENT_" + re.sub(r"[^A-Z0-9]+", "_", name.upper())
    draft.note(place, f"a value that may be a key is not copied: set {variable} to it")
    return f"${{{variable}}}"
