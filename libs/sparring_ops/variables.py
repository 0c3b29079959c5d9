"""Every SPARRING_ variable: for the manual's reference page, and to notice a misspelt one."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pkgutil import resolve_name
from typing import NamedTuple

from sparring_runtime.hosting.settings import Settings
from sparring_runtime.telemetry.settings import VARIABLES as OTEL_VARIABLES

_PREFIX = "SPARRING_"
# These are followed by a name of the user's, or are for Sparring's own tests.
FAMILIES = ("SPARRING_INLINE_", "SPARRING_KEPT_", "SPARRING_TEST_")


class Variable(NamedTuple):
    group: str
    name: str
    # Empty for none. The description then says what happens without it.
    default: str
    description: str


# These are read on a local run's path or as options of `sparring serve`, so no settings class has them.
# By name without the prefix: the default and the description.
_CLIENT = {
    "SERVER": (
        "",
        "The server to call: `HOST:PORT`, or a URL, where `https://` means TLS. Else the local home.",
    ),
    "API_KEY": ("", "The key to call it with."),
    "WORKSPACE": ("", "The workspace's id, when not the default."),
    "CA_FILE": ("", "PEM certificates to trust, in place of the public authorities."),
    "CONVERSATION_ID": ("", "Set by Sparring for a `command` agent: the conversation that it serves."),
    "METADATA": ("", "Set by Sparring for a `command` agent: the case's metadata, as JSON."),
    "MCP_URL": ("", "Set by Sparring for a `command` agent: its environment's tools, over MCP."),
    "TOOLS_URL": ("", "Set by Sparring for a `command` agent: its environment's tools, over plain HTTP."),
    "ENVIRONMENT_LISTEN": (
        "127.0.0.1:0",
        "Where a local run serves an environment's tools. 0 is any free port.",
    ),
    "ENVIRONMENT_PUBLIC_URL": ("", "The URL at which agents reach that port, as from a container."),
    "TRACES_LISTEN": ("127.0.0.1:4318", "Where a local run takes the spans of an agent with `traces`."),
    "PATIENCE_SECONDS": (30, "How long a local run waits for its own stores."),
    "HOME": ("", "Where runs are kept, and any store that has no URL. The default depends on the platform."),
    "CACHE": (
        "",
        "Servers that Sparring installed, shared by all homes. The default depends on the platform.",
    ),
}
ADDRESSES = {
    "resource": ("127.0.0.1:7401", "For every other service."),
    "orchestrator": ("127.0.0.1:7402", "For the gateway, the judge, analytics and channels."),
    "simulator": ("127.0.0.1:7403", "For the gateway and analytics."),
    "judge": ("127.0.0.1:7404", "For the gateway and analytics."),
    "analytics": ("127.0.0.1:7405", "For the gateway and channels."),
    "channels": ("127.0.0.1:7407", "For the gateway and, only when given, analytics."),
}
SERVE = {
    "NATS_URL": (
        "",
        "Required: NATS with JetStream, 2.10.15 or later on a cluster. Separate several with commas.",
    ),
    "NATS_REPLICAS": (
        Settings.nats_replicas,
        "Copies of each stream: 3 on a cluster. Raising it copies existing streams; lowering it changes only"
        " new ones.",
    ),
    "POSTGRES_URL": ("", "The service's own role. Required, except for analytics."),
    "CLICKHOUSE_URL": ("", "For analytics. Without it, chDB keeps the tables in the home."),
    "SERVICE_TOKEN": ("", "The secret that services show each other. Required over TCP."),
    "LISTEN": ("", "`HOST:PORT` or `unix:PATH`, for other services. By default 127.0.0.1, from 7401 up."),
    "PUBLIC_LISTEN": (Settings.public_listen, "The gateway's `HOST:PORT`, for clients."),
    "HEALTH_LISTEN": ("", "`HOST:PORT` of `/livez`, `/readyz` and `/metrics`. Off unless set."),
    **{f"{service.upper()}_ADDRESS": details for service, details in ADDRESSES.items()},
    "SLOTS": (Settings.slots, "Conversations or verdicts in progress in one worker."),
    "ACK_WAIT_SECONDS": (Settings.ack_wait_seconds, "How soon a dead worker's job goes to another."),
    "DRAIN_SECONDS": (
        Settings.drain_seconds,
        "How long SIGTERM waits for calls in flight. A call that takes longer is paid for again. Keep the"
        " grace period 20 s above it.",
    ),
}
_EVERY_SERVICE = {
    "LOG_FORMAT": ("text", "`text` or `json`."),
    "LOG_LEVEL": ("info", "`debug`, `info`, `warning` or `error`."),
    "ALLOW_URLS": ("", "Hosts that may be called although they are not public, separated by commas."),
    "DENY_URLS": ("", "Hosts that may not be called, separated by commas."),
    "ALLOW_PROVIDERS": (
        "",
        "LiteLLM providers whose connections cannot be checked, such as `azure,bedrock`.",
    ),
}
_RESOURCE = {
    "SECRET_KEYS": (
        "",
        "Master keys from `openssl rand -base64 32`, separated by commas. The first encrypts, and any"
        " decrypts. Without it no secret can be stored, except under `sparring up`, which generates one.",
    ),
}
_TABLES: dict[str, Mapping[str, tuple[object, str]]] = {
    "Clients and the local home": _CLIENT,
    "Every service": {**SERVE, **_EVERY_SERVICE},
    "Resource": _RESOURCE,
}
_CLASSES = (
    ("Resource", "sparring_resource.vectors.settings:VectorVariables"),
    ("Resource", "sparring_resource.webhooks.settings:WebhookSettings"),
    ("Resource and judge", "sparring_providers.embedders.settings:EmbedderSettings"),
    ("Gateway", "sparring_gateway.edge.settings:EdgeSettings"),
    ("Gateway", "sparring_gateway.access.settings:AccessSettings"),
    ("Gateway", "sparring_gateway.subscriptions.settings:SubscriptionVariables"),
    ("Analytics", "sparring_analytics.retention.settings:RetentionSettings"),
    ("Channels", "sparring_channels.settings:ChatSettings"),
)


def all_variables() -> Iterator[Variable]:
    """Group by group. A variable that two services read is listed for each."""
    for group, table in _TABLES.items():
        for name, (default, description) in table.items():
            yield Variable(group, _PREFIX + name, str(default), description)
    for group, path in _CLASSES:
        for name, field in resolve_name(path).variables().items():
            default = ",".join(field.default) if isinstance(field.default, frozenset) else field.default
            yield Variable(group, name, "" if default is None else str(default), field.description)


def unknown_variables(environment: Mapping[str, str]) -> Iterator[str]:
    """A warning for each. No value is shown."""
    # Kubernetes gives a pod NAME_SERVICE_HOST, NAME_PORT and more for each Service beside it.
    services = [it.removesuffix("_SERVICE_HOST") for it in environment if it.endswith("_SERVICE_HOST")]
    injected = tuple(f"{name}_{it}" for name in services for it in ("SERVICE_HOST", "SERVICE_PORT", "PORT"))
    given = {name for name in environment if not name.startswith(injected + FAMILIES)}
    unknown = {name for name in given if name.startswith(_PREFIX)}
    for variable in all_variables():
        unknown.discard(variable.name)
        if not unknown:
            # Going on would import every service's settings.
            break
    for name in sorted(given - set(OTEL_VARIABLES)):
        if name in unknown:
            known = [it.name.removeprefix(_PREFIX) for it in all_variables()]
            near = get_close_matches(name.removeprefix(_PREFIX), known, 1)
            yield f"{name} is not a setting" + (f"; did you mean {_PREFIX}{near[0]}?" if near else "")
        # Other programs have OTEL_ variables of their own, so only a near miss counts.
        elif name.startswith("OTEL_") and (near := get_close_matches(name, OTEL_VARIABLES, 1, 0.93)):
            yield f"{name} is not a setting; did you mean {near[0]}?"
