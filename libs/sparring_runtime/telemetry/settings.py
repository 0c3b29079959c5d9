"""OpenTelemetry's standard variables, checked at once: its SDK would log a wrong one and go on."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import urlsplit

CAPTURE = "OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT"
_OTLP = "OTEL_EXPORTER_OTLP_"
_FILES = ("CERTIFICATE", "CLIENT_KEY", "CLIENT_CERTIFICATE")
_PER_SIGNAL = ("ENDPOINT", "PROTOCOL", "HEADERS", "TIMEOUT", "COMPRESSION", "INSECURE", *_FILES)
_COUNTS = (
    *(f"OTEL_BSP_{it}" for it in ("SCHEDULE_DELAY", "EXPORT_TIMEOUT", "MAX_QUEUE_SIZE")),
    *("OTEL_BSP_MAX_EXPORT_BATCH_SIZE", "OTEL_METRIC_EXPORT_INTERVAL"),
)
_SAMPLERS = ("always_on", "always_off", "traceidratio")
_PAIR = re.compile(r"\s*[\w!#$%&'*+.^`|~-]+\s*=[ -~]*", re.ASCII)

VARIABLES = (
    *(f"{_OTLP}{signal}{it}" for signal in ("", "TRACES_", "METRICS_", "LOGS_") for it in _PER_SIGNAL),
    *(f"OTEL_{signal}_EXPORTER" for signal in ("TRACES", "METRICS", "LOGS")),
    *("OTEL_SDK_DISABLED", "OTEL_SERVICE_NAME", "OTEL_RESOURCE_ATTRIBUTES"),
    *("OTEL_TRACES_SAMPLER", "OTEL_TRACES_SAMPLER_ARG", CAPTURE, *_COUNTS),
)


class BadTelemetrySetting(ValueError):
    """Names the variable, and quotes no value that could be a secret."""


@dataclass(frozen=True)
class Collector:
    protocol: str
    host: str
    port: int


@dataclass(frozen=True)
class TelemetrySettings:
    # None for a signal that is not exported.
    traces: Collector | None
    metrics: Collector | None
    share: float
    captures_content: bool
    counts: Mapping[str, int] = field(default_factory=dict)


def read_settings(environment: Mapping[str, str]) -> TelemetrySettings | None:
    """None when nothing is to be exported."""
    values = {name: text for name in VARIABLES if (text := environment.get(name, "").strip())}
    if choice(values, "OTEL_SDK_DISABLED", ("false", "true")) == "true":
        return None
    traces, metrics = _collector(values, "TRACES"), _collector(values, "METRICS")
    if not (traces or metrics):
        return None
    _check_pairs(values, "OTEL_RESOURCE_ATTRIBUTES", re.compile(r"[^=]+=.*"))
    capture = choice(
        values, CAPTURE, ("false", "true", "no_content", "span_only", "event_only", "span_and_event")
    )
    captures = capture in ("true", "span_only", "span_and_event")
    counts = {name: _count(name, values[name]) for name in _COUNTS if name in values}
    return TelemetrySettings(traces, metrics, _share(values), captures, counts)


def _collector(values: Mapping[str, str], signal: str) -> Collector | None:
    def name_of(setting: str) -> str:
        own = f"{_OTLP}{signal}_{setting}"
        return own if own in values else f"{_OTLP}{setting}"

    exporter = choice(values, f"OTEL_{signal}_EXPORTER", ("otlp", "none"))
    is_asked_for = name_of("ENDPOINT") in values or f"OTEL_{signal}_EXPORTER" in values
    if exporter == "none" or not is_asked_for:
        return None
    protocol = choice(values, name_of("PROTOCOL"), ("http/protobuf", "grpc"))
    choice(values, name_of("COMPRESSION"), ("none", "gzip", "deflate"))
    choice(values, name_of("INSECURE"), ("false", "true"))
    _check_pairs(values, name_of("HEADERS"), _PAIR)
    if (timeout := name_of("TIMEOUT")) in values and not _number(values[timeout]) > 0:
        raise BadTelemetrySetting(f'{timeout} is "{values[timeout]}"; use a number of seconds, above 0')
    for name in map(name_of, _FILES):
        if name in values and not (os.path.isfile(values[name]) and os.access(values[name], os.R_OK)):
            raise BadTelemetrySetting(f"{name} must be the path of a PEM file that can be read")
    return _address(name_of("ENDPOINT"), values.get(name_of("ENDPOINT"), ""), protocol)


def _address(name: str, endpoint: str, protocol: str) -> Collector:
    usual = 4317 if protocol == "grpc" else 4318
    if not endpoint:
        return Collector(protocol, "localhost", usual)
    with suppress(ValueError):
        url = urlsplit(f"https://{endpoint}" if protocol == "grpc" and "://" not in endpoint else endpoint)
        if url.scheme in ("http", "https") and url.hostname and url.port != 0:
            is_plain = url.scheme == "http" and protocol != "grpc"
            return Collector(protocol, url.hostname, url.port or (80 if is_plain else 443))
    raise BadTelemetrySetting(f"{name} is not a URL; use the form http://HOST:{usual}")


def _share(values: Mapping[str, str]) -> float:
    choices = (*_SAMPLERS, *(f"parentbased_{it}" for it in _SAMPLERS))
    sampler = choice(values, "OTEL_TRACES_SAMPLER", choices).removeprefix("parentbased_")
    if sampler != "traceidratio":
        return float(sampler == "always_on")
    written = values.get("OTEL_TRACES_SAMPLER_ARG", "1")
    if not 0 <= (share := _number(written)) <= 1:
        raise BadTelemetrySetting(f'OTEL_TRACES_SAMPLER_ARG is "{written}"; use a number from 0 to 1')
    return share


def choice(values: Mapping[str, str], name: str, choices: tuple[str, ...], default: str = "") -> str:
    """With no `default`, it is the first choice."""
    written = values.get(name, "").strip() or default or choices[0]
    if written.lower() not in choices:
        raise BadTelemetrySetting(f'{name} is "{written}"; use one of {", ".join(choices)}')
    return written.lower()


def _check_pairs(values: Mapping[str, str], name: str, pair: re.Pattern[str]) -> None:
    if not all(pair.fullmatch(it) for it in values.get(name, "").split(",") if it.strip()):
        raise BadTelemetrySetting(f"{name} must be NAME=VALUE pairs, separated by commas")


def _count(name: str, written: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,8}", written):
        raise BadTelemetrySetting(f'{name} is "{written}"; use a whole number, from 1')
    return int(written)


def _number(written: str) -> float:
    try:
        return float(written)
    except ValueError:
        return float("nan")
