"""The variables that Sparring reads, to tell a misspelt one."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from sparring_runtime.hosting.settings import SERVICES
from sparring_runtime.telemetry.settings import VARIABLES as OTEL_VARIABLES

_NAMES = """
ACK_WAIT_SECONDS ALLOWED_ORIGINS ALLOW_PROVIDERS ALLOW_URLS API_KEY ARCHIVE CACHE CA_FILE CLICKHOUSE_URL
DEFAULT_PLAN DENY_URLS DRAIN_SECONDS DUPLICATE_SIMILARITY EMBEDDER EMBEDDER_KEY EMBEDDER_URL HEALTH_LISTEN
HOME HOT_DAYS LISTEN LOG_FORMAT LOG_LEVEL NATS_ACCOUNT_SEED NATS_PUBLIC_URL NATS_REPLICAS NATS_URL
OFFERED_PLANS OIDC_CLIENT_ID OIDC_CLIENT_SECRET OIDC_ISSUER OWNER_EMAILS OWNER_KEY PATIENCE_SECONDS PLANS_FILE
POSTGRES_URL PUBLIC_LISTEN PUBLIC_URL QDRANT_KEY QDRANT_URL SECRET_KEYS SERVER SERVICE_TOKEN SESSION_HOURS
SIGN_UP SLOTS STORAGE_POLICY SUBSCRIPTIONS_PER_WORKSPACE TLS_CERT TLS_KEY TRANSCRIPT_DAYS WORKSPACE
CHAT_HISTORY_CHARACTERS CHAT_HISTORY_MESSAGES CHAT_IDLE_SECONDS CHAT_REPLY_SECONDS CONSOLE_FOLDER
DISCORD_GATEWAY_URL DISCORD_URL TELEGRAM_URL WEBHOOK_LISTEN WEBHOOK_URL WHATSAPP_URL LANGFUSE_POLL_SECONDS
WEBHOOKS_PER_WORKSPACE WEBHOOK_GIVE_UP_HOURS WEBHOOK_RETRY_SECONDS WEBHOOK_TIMEOUT_SECONDS
"""
_PREFIX = "SPARRING_"
KNOWN = frozenset(
    _PREFIX + name for name in (*_NAMES.split(), *(f"{service.upper()}_ADDRESS" for service in SERVICES))
)
# These are followed by a name of the user's, or are for Sparring's own tests.
FAMILIES = ("SPARRING_INLINE_", "SPARRING_KEPT_", "SPARRING_TEST_")


def unknown_variables(environment: Mapping[str, str]) -> Iterator[str]:
    """A warning for each. No value is shown."""
    # Kubernetes gives a pod NAME_SERVICE_HOST, NAME_PORT and more for each Service beside it.
    services = [it.removesuffix("_SERVICE_HOST") for it in environment if it.endswith("_SERVICE_HOST")]
    injected = tuple(f"{name}_{it}" for name in services for it in ("SERVICE_HOST", "SERVICE_PORT", "PORT"))
    for name in sorted(environment.keys() - KNOWN - set(OTEL_VARIABLES)):
        if name.startswith(injected + FAMILIES):
            continue
        if name.startswith(_PREFIX):
            near = get_close_matches(
                name.removeprefix(_PREFIX), [it.removeprefix(_PREFIX) for it in KNOWN], 1
            )
            yield f"{name} is not a setting" + (f"; did you mean {_PREFIX}{near[0]}?" if near else "")
        # Other programs have OTEL_ variables of their own, so only a near miss counts.
        elif name.startswith("OTEL_") and (near := get_close_matches(name, OTEL_VARIABLES, 1, 0.93)):
            yield f"{name} is not a setting; did you mean {near[0]}?"
