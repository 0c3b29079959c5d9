"""Log lines, as text or JSON, with the run and the trace that they belong to."""

import json
import logging
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from urllib.parse import unquote

from sparring_runtime.telemetry.settings import choice
from sparring_runtime.telemetry.spans import current_run, current_span_context, tracing

FORMAT, LEVEL = "SPARRING_LOG_FORMAT", "SPARRING_LOG_LEVEL"
_LEVELS = ("debug", "info", "warning", "error")
_SECRET_NAME = re.compile(r"_(KEYS?|TOKEN|SECRET|SEED|PASSWORD)$")
_IN_A_URL = re.compile(r"://(?:[^/@:]*:)?([^/@]+)@|[?&]password=([^&]+)")
# Hiding a password such as "judge" would garble the lines, and give it away too.
_SHORTEST_SECRET = 12


def is_json(environment: Mapping[str, str]) -> bool:
    return choice(environment, FORMAT, ("text", "json")) == "json"


def level_of(environment: Mapping[str, str]) -> str:
    return choice(environment, LEVEL, _LEVELS, "info").upper()


def set_up_logs(environment: Mapping[str, str], service: str, *, owns_process: bool) -> None:
    """With `owns_process`, libraries' warnings take the same form. Raises BadTelemetrySetting."""
    handler = logging.StreamHandler()
    handler.setFormatter(Lines(environment, service))
    ours = logging.getLogger("sparring")
    ours.setLevel(level_of(environment))
    ours.handlers, ours.propagate = [handler], False
    if owns_process:
        logging.getLogger().handlers = [handler]
        logging.captureWarnings(True)


class Lines(logging.Formatter):
    def __init__(self, environment: Mapping[str, str], service: str) -> None:
        super().__init__()
        self._is_json = is_json(environment)
        self._service = service
        self._secrets = _secrets_in(environment)

    def format(self, record: logging.LogRecord) -> str:
        moment = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        message = self._hidden(record.getMessage())
        exception = self._hidden(self.formatException(record.exc_info)) if record.exc_info else ""
        span = current_span_context.get()
        ids = {"run_id": current_run.get(), "trace_id": span.trace_id if span else ""}
        if not self._is_json:
            known = "".join(f" {name}={value}" for name, value in ids.items() if value)
            return f"{moment} {record.levelname} {message}{known}\n{exception}".rstrip()
        line = {
            "time": moment,
            "level": record.levelname.lower(),
            "service": self._service,
            "logger": record.name,
            "message": message,
            **ids,
            "span_id": span.span_id if span and tracing.is_on else "",
            "exception": exception,
        }
        return json.dumps({name: value for name, value in line.items() if value})

    def _hidden(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def _secrets_in(environment: Mapping[str, str]) -> list[str]:
    found: set[str] = set()
    for name, value in environment.items():
        if _SECRET_NAME.search(name):
            found.update(value.replace(",", " ").split())
        elif name.startswith("OTEL_") and name.endswith("_HEADERS"):
            found.update(pair.partition("=")[2] for pair in value.split(","))
        else:
            found.update(login or password for login, password in _IN_A_URL.findall(value))
    found |= set(map(unquote, found))
    return sorted((it for it in found if len(it) >= _SHORTEST_SECRET), key=len, reverse=True)
