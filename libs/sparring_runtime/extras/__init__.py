"""The parts that the base install leaves out, and how to get one."""

from importlib.util import find_spec

# By extra, the modules that show it to be installed.
EXTRAS = {
    "analytics": ("chdb", "clickhouse_connect", "boto3"),
    "channels": ("discord", "telegram"),
    "events": ("faststream", "standardwebhooks"),
    "mcp": ("mcp",),
    "providers": ("litellm", "google.auth"),
    "reports": ("typst",),
    "scripts": ("pydantic_monty", "quickjs"),
    "telemetry": ("opentelemetry.sdk", "opentelemetry.exporter.otlp.proto.common"),
    "vectors": ("huggingface_hub", "onnxruntime", "pypdf", "qdrant_client", "tokenizers"),
}


class MissingExtra(Exception):
    """Its message has the command that installs it."""


def require(extra: str, needed_by: str) -> None:
    """Imports nothing heavy, so it can be asked early."""
    if not is_installed(extra):
        raise MissingExtra(f"{needed_by} needs the {extra} extra: {install_command(extra)}")


def is_installed(extra: str) -> bool:
    try:
        return all(find_spec(module) for module in EXTRAS[extra])
    except ModuleNotFoundError:
        return False


def install_command(extra: str) -> str:
    from sparring_runtime.extras.installation import Installation

    return Installation.current().command(extra)
