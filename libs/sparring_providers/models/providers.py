"""From a model's name and settings to where it is called, and with which key."""

import json
import re
from dataclasses import dataclass, field, replace

from sparring.v1.suite_pb2 import ModelSettings
from sparring_providers.models.addresses import checked_header, checked_url, resolve_url, shown_url
from sparring_providers.models.errors import setup_error
from sparring_providers.models.secrets import Secrets


@dataclass(frozen=True)
class Provider:
    """Variables have LiteLLM's names. `direct` providers speak OpenAI's protocol, and need no LiteLLM."""

    key_variables: tuple[str, ...] = ()
    url_variables: tuple[str, ...] = ()
    default_url: str = ""
    direct: bool = True
    needs_key: bool = True
    # Where LiteLLM goes when it is given no address.
    litellm_url: str = ""

    @property
    def home_url(self) -> str:
        return self.default_url or self.litellm_url


def _hosted(variable: str, url: str) -> Provider:
    return Provider((f"{variable}_API_KEY",), (f"{variable}_API_BASE",), url)


def _through_litellm(keys: tuple[str, ...], urls: tuple[str, ...], host: str) -> Provider:
    return Provider(keys, urls, direct=False, litellm_url=f"https://{host}")


def _self_hosted(variable: str, url: str = "") -> Provider:
    return replace(_hosted(variable, url), needs_key=False)


PROVIDERS = {
    "openai": Provider(
        ("OPENAI_API_KEY",), ("OPENAI_BASE_URL", "OPENAI_API_BASE"), "https://api.openai.com/v1"
    ),
    "cerebras": _hosted("CEREBRAS", "https://api.cerebras.ai/v1"),
    "deepseek": _hosted("DEEPSEEK", "https://api.deepseek.com/v1"),
    "groq": _hosted("GROQ", "https://api.groq.com/openai/v1"),
    "openrouter": _hosted("OPENROUTER", "https://openrouter.ai/api/v1"),
    "xai": _hosted("XAI", "https://api.x.ai/v1"),
    "together_ai": Provider(
        ("TOGETHER_API_KEY", "TOGETHER_AI_API_KEY", "TOGETHERAI_API_KEY", "TOGETHER_AI_TOKEN"),
        ("TOGETHER_AI_API_BASE",),
        "https://api.together.xyz/v1",
    ),
    "hosted_vllm": _self_hosted("HOSTED_VLLM"),
    "litellm_proxy": _self_hosted("LITELLM_PROXY"),
    "llamafile": _self_hosted("LLAMAFILE", "http://127.0.0.1:8080/v1"),
    "lm_studio": _self_hosted("LM_STUDIO", "http://localhost:1234/v1"),
    "ollama": _self_hosted("OLLAMA", "http://localhost:11434"),
    "ollama_chat": _self_hosted("OLLAMA", "http://localhost:11434"),
    # Reached through LiteLLM, and listed so that a missing key is found before a run starts.
    "anthropic": _through_litellm(
        ("ANTHROPIC_API_KEY",), ("ANTHROPIC_API_BASE", "ANTHROPIC_BASE_URL"), "api.anthropic.com"
    ),
    "gemini": _through_litellm(
        ("GEMINI_API_KEY", "GOOGLE_API_KEY"), ("GEMINI_API_BASE",), "generativelanguage.googleapis.com"
    ),
    "mistral": _through_litellm(("MISTRAL_API_KEY",), ("MISTRAL_API_BASE",), "api.mistral.ai"),
}
# LiteLLM finds the credentials of every other provider by itself.
_OTHER = Provider(direct=False, needs_key=False)
# Ollama has one, but cannot be told there not to cut the prompt.
_WITHOUT_RESPONSES = ("anthropic", "gemini", "mistral", "ollama", "ollama_chat", "vertex_ai")
# LiteLLM takes its own settings among a provider's, and with them a suite could read the server's files.
_PARAMS_ON_A_SERVER = frozenset(
    {"frequency_penalty", "logit_bias", "output_config", "parallel_tool_calls", "presence_penalty", "seed"}
    | {"response_format", "safety_settings", "service_tier", "stop", "thinking", "tool_choice", "top_k"}
    | {"top_p", "user", "verbosity"}
)
_BARE_NAMES = {
    "openai": re.compile(r"gpt-|chatgpt-|o\d|ft:gpt-"),
    "anthropic": re.compile("claude-"),
    "gemini": re.compile("gemini-"),
}


@dataclass(frozen=True)
class Route:
    provider: str
    # Without the provider's prefix.
    model: str
    direct: bool
    base_url: str = field(repr=False)
    api_key: str = field(repr=False)
    # These three hold no secret. `who` is how messages name it.
    who: str
    shown_model: str
    shown_url: str
    # Where the key came from, for the message when it is refused.
    key_source: str

    @property
    def is_openais_own(self) -> bool:
        return self.base_url.rstrip("/") == PROVIDERS["openai"].default_url

    @property
    def is_ollama(self) -> bool:
        return self.provider in ("ollama", "ollama_chat")


def split_name(name: str) -> tuple[str, str]:
    """The provider and the model. The provider is "" for a bare name that does not give it away."""
    provider, slash, model = name.partition("/")
    if slash:
        return provider, model
    return next((known for known, start in _BARE_NAMES.items() if start.match(name)), ""), name


def address_of(settings: ModelSettings, secrets: Secrets) -> str:
    """The URL that the model's key goes to, as written. "" when only LiteLLM knows it."""
    name = split_name(settings.model.strip())[0] or "openai"
    provider = PROVIDERS.get(name, _OTHER)
    return settings.base_url or secrets.setting(*provider.url_variables) or provider.home_url


def route_of(settings: ModelSettings, secrets: Secrets) -> Route:
    """Raises CallFailed when the settings cannot work. Uses no network, and does not import LiteLLM."""
    owner = f"the model {settings.model}"
    name, model = split_name(secrets.expand(settings.model).strip())
    if not name and (settings.base_url or secrets.setting(*PROVIDERS["openai"].url_variables)):
        name = "openai"
    if not name or not model:
        raise setup_error(f"{owner} needs a provider and a name, as in openai/NAME")
    provider = PROVIDERS.get(name, _OTHER)

    if settings.base_url:
        written, base_url = settings.base_url, resolve_url(settings.base_url, secrets, owner)
    elif written := secrets.setting(*provider.url_variables):
        base_url = checked_url(written, written, provider.url_variables[0])
    else:
        written = base_url = provider.default_url
    if provider.direct and not base_url:
        raise setup_error(f"{owner} has no address; set its base_url, or {provider.url_variables[0]}")

    key, key_source = secrets.expand(settings.api_key, address_of(settings, secrets)), "its api_key"
    # A server's own key must not reach a host that a suite chose.
    if not key and provider.key_variables and (secrets.local or not settings.base_url):
        key, key_source = secrets.setting(*provider.key_variables), provider.key_variables[0]
    if not key and provider.needs_key and base_url.rstrip("/") == provider.default_url:
        remedy = f"set {provider.key_variables[0]}, or give" if key_source != "its api_key" else "give"
        raise setup_error(f"there is no API key for {name}; {remedy} the model an api_key")
    if not secrets.local and not provider.direct:
        _refuse_the_servers_credentials(settings, name, key, owner)
    if settings.api == "responses" and name in _WITHOUT_RESPONSES:
        raise setup_error(f"{owner} cannot be called by the Responses API; leave out its api")

    if name.startswith("ollama") and not base_url.rstrip("/").endswith("/v1"):
        base_url = base_url.rstrip("/") + "/v1"
    return Route(
        provider=name,
        model=model,
        direct=provider.direct,
        base_url=base_url,
        api_key=secrets.hide(checked_header("Authorization", key, owner)),
        who=f"{owner} at {shown}" if (shown := shown_url(written)) else owner,
        shown_model=settings.model.removeprefix(f"{name}/"),
        shown_url=shown,
        key_source=key_source,
    )


def _refuse_the_servers_credentials(settings: ModelSettings, provider: str, key: str, owner: str) -> None:
    """LiteLLM falls back on the process's credentials, and reads a value such as "os.environ/NAME"."""
    if key.startswith(("os.environ/", "oidc/")):
        raise setup_error(f"{owner} has an api_key that names a secret of the server")
    if refused := json.loads(settings.params_json or "{}").keys() - _PARAMS_ON_A_SERVER:
        taken = ", ".join(sorted(_PARAMS_ON_A_SERVER))
        raise setup_error(f"{owner} cannot have params.{min(refused)} on a server, which takes only {taken}")
    if "://" in settings.model:
        raise setup_error(f"{owner} cannot have a URL in its name on a server")
    if settings.base_url and provider not in PROVIDERS and not (provider == "azure" and key):
        raise setup_error(f"{owner} cannot have a base_url on a server; its operator sets that address")
