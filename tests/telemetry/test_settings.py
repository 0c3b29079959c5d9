import json
import logging
import re
from pathlib import Path

import pytest

from sparring.cli.commands.serve import serve
from sparring_ops.settings_check import settings_problems
from sparring_ops.variables import FAMILIES, all_variables, unknown_variables
from sparring_runtime.hosting.settings import Settings
from sparring_runtime.telemetry import metrics
from sparring_runtime.telemetry.instruments import MOST_SERIES, Counter, Histogram
from sparring_runtime.telemetry.logs import Lines
from sparring_runtime.telemetry.prometheus import exposition, prometheus_name
from sparring_runtime.telemetry.settings import Collector, read_settings
from sparring_runtime.telemetry.spans import SpanContext, tracing

ROOT = Path(__file__).parents[2]
ON = {"OTEL_EXPORTER_OTLP_ENDPOINT": "http://collector.invalid:4318"}


def problems(service, environment=(), **changes):
    settings = {
        "listen": "127.0.0.1:1",
        "nats_url": "nats://nats.invalid",
        "postgres_urls": {service: "postgresql://role@postgres.invalid/db"},
        "token": "token",
        "home": Path("/nowhere"),
    }
    return settings_problems(service, Settings(**settings | changes), dict(environment))


@pytest.mark.parametrize(
    ("service", "changes", "name"),
    [
        ("judge", {"nats_url": "http://me:hunter2@nats"}, "SPARRING_NATS_URL"),
        ("judge", {"nats_url": "nats://me:hunter2@a:port"}, "SPARRING_NATS_URL"),
        ("judge", {"nats_url": "nats://a,"}, "SPARRING_NATS_URL"),
        ("judge", {"postgres_urls": {"judge": "mysql://me:hunter2@a"}}, "SPARRING_POSTGRES_URL"),
        ("judge", {"postgres_urls": {"judge": "postgres://me:a@hunter2@a"}}, "SPARRING_POSTGRES_URL"),
        ("judge", {"token": "hunter2\n"}, "SPARRING_SERVICE_TOKEN"),
        ("judge", {"listen": "7404"}, "SPARRING_LISTEN"),
        ("judge", {"health_listen": "host:99999"}, "SPARRING_HEALTH_LISTEN"),
        ("judge", {"addresses": {"resource": "http://me:hunter2@resource:1"}}, "SPARRING_RESOURCE_ADDRESS"),
        ("gateway", {"public_listen": "everywhere"}, "SPARRING_PUBLIC_LISTEN"),
        ("analytics", {"clickhouse_url": "tcp://me:hunter2@a:9000"}, "SPARRING_CLICKHOUSE_URL"),
    ],
)
def test_a_wrong_address_is_named_and_its_secret_is_not(service, changes, name):
    (said,) = problems(service, **changes)
    assert name in said
    assert "hunter2" not in said


@pytest.mark.parametrize(
    ("service", "name", "value"),
    [
        ("judge", "SPARRING_LOG_FORMAT", "xml"),
        ("judge", "SPARRING_LOG_LEVEL", "loud"),
        ("judge", "SPARRING_ALLOW_URLS", "10.0.0.0/99"),
        ("judge", "OTEL_EXPORTER_OTLP_ENDPOINT", "me:hunter2@collector"),
        ("judge", "OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", "http/json"),
        ("judge", "OTEL_EXPORTER_OTLP_HEADERS", "Bearer hunter2"),
        ("judge", "OTEL_EXPORTER_OTLP_TIMEOUT", "nan"),
        ("judge", "OTEL_EXPORTER_OTLP_CERTIFICATE", "/nowhere/ca.pem"),
        ("judge", "OTEL_TRACES_EXPORTER", "zipkin"),
        ("judge", "OTEL_TRACES_SAMPLER", "sometimes"),
        ("judge", "OTEL_METRIC_EXPORT_INTERVAL", "0"),
        ("resource", "SPARRING_QDRANT_URL", "me:hunter2@qdrant"),
        ("resource", "SPARRING_SECRET_KEYS", "hunter2"),
        ("analytics", "SPARRING_HOT_DAYS", "soon"),
        ("gateway", "SPARRING_OWNER_KEY", "hunter2"),
        ("channels", "SPARRING_WEBHOOK_LISTEN", "7410"),
    ],
)
def test_a_wrong_variable_is_named_before_any_store_is_asked(service, name, value):
    (said,) = problems(service, ON | {name: value})
    assert name in said
    assert "hunter2" not in said


def test_the_addresses_of_a_cluster_are_taken():
    addresses = {
        "resource": "dns:///resource.sparring.svc:7401",
        "judge": "[::1]:7404",
        "analytics": "unix:/a",
    }
    assert problems("gateway", ON, addresses=addresses, nats_url="nats://a:4222,tls://b,c") == []


def test_a_misspelt_variable_gets_the_nearest_name_and_those_of_kubernetes_pass():
    injected = ("SERVICE_HOST", "SERVICE_PORT", "SERVICE_PORT_GRPC", "PORT", "PORT_7404_TCP_ADDR")
    names = [f"SPARRING_JUDGE_{it}" for it in injected] + ["SPARRING_SLOTS", "OTEL_PROPAGATORS"]
    names += ["SPARRING_POSTGRESS_URL", "SPARRING_ZEBRA", "OTEL_EXPORTER_OLTP_ENDPOINT"]
    assert list(unknown_variables(dict.fromkeys(names, "hunter2"))) == [
        "OTEL_EXPORTER_OLTP_ENDPOINT is not a setting; did you mean OTEL_EXPORTER_OTLP_ENDPOINT?",
        "SPARRING_POSTGRESS_URL is not a setting; did you mean SPARRING_POSTGRES_URL?",
        "SPARRING_ZEBRA is not a setting",
    ]


def test_every_variable_that_the_code_reads_is_known():
    files = [it for top in ("libs", "services") for it in (ROOT / top).glob("**/*.py")]
    read = {name for it in files for name in re.findall(r'"(SPARRING_[A-Z_]*[A-Z])"', it.read_text())}
    read |= {option.envvar for option in serve.params if option.envvar}
    stream_names = {"SPARRING_EVENTS"}
    assert {
        it for it in read - {it.name for it in all_variables()} - stream_names if not it.startswith(FAMILIES)
    } == set()


def test_only_the_signals_that_have_an_endpoint_are_exported():
    assert read_settings({"OTEL_SERVICE_NAME": "mine", "OTEL_TRACES_SAMPLER": "xray"}) is None
    assert read_settings(ON | {"OTEL_SDK_DISABLED": "TRUE"}) is None
    assert read_settings(ON | {"OTEL_METRICS_EXPORTER": "none"}).metrics is None
    only_traces = read_settings({"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT": "https://collector.invalid/v1/traces"})
    assert (only_traces.traces, only_traces.metrics) == (
        Collector("http/protobuf", "collector.invalid", 443),
        None,
    )
    assert not only_traces.captures_content


def test_a_share_of_traces_is_chosen_by_their_ids(monkeypatch):
    ratio = {"OTEL_TRACES_SAMPLER": "parentbased_traceidratio", "OTEL_TRACES_SAMPLER_ARG": "0.25"}
    monkeypatch.setattr(tracing, "share", read_settings(ON | ratio).share)
    flags = [
        SpanContext("f" * 16 + low, "1" * 16).traceparent[-2:] for low in ("3" + "f" * 15, "4" + "0" * 15)
    ]
    assert flags == ["01", "00"]


def test_a_log_line_is_one_line_of_json_without_the_environments_secrets():
    environment = {
        "SPARRING_LOG_FORMAT": "json",
        "SPARRING_POSTGRES_URL": "postgresql://role:a-long%40password@host/db",
        "OPENAI_API_KEY": "sk-a-long-provider-key",
    }
    text = "a-long@password\nsk-a-long-provider-key \ud800"
    line = Lines(environment, "judge").format(logging.makeLogRecord({"msg": text, "levelname": "ERROR"}))
    assert "\n" not in line
    assert json.loads(line.encode())["message"] == "***\n*** \ud800"


def test_prometheus_gets_escaped_labels_and_cumulative_buckets():
    calls, times = Counter("a.calls", "Calls", ("model",)), Histogram("a.time", "Time", (), "s", (1, 2))
    calls.add(2, 'x"\\\n')
    for seconds in (1, 1.5, 9):
        times.observe(seconds)
    assert exposition([calls, times]).splitlines() == [
        "# HELP a_calls_total Calls",
        "# TYPE a_calls_total counter",
        r'a_calls_total{model="x\"\\\n"} 2',
        "# HELP a_time_seconds Time",
        "# TYPE a_time_seconds histogram",
        'a_time_seconds_bucket{le="1"} 1',
        'a_time_seconds_bucket{le="2"} 2',
        'a_time_seconds_bucket{le="+Inf"} 3',
        "a_time_seconds_sum 11.5",
        "a_time_seconds_count 3",
    ]


def test_labels_that_users_choose_cannot_grow_without_end():
    calls = Counter("calls", "", ("model",))
    for number in range(MOST_SERIES + 5):
        calls.add(1, str(number))
    assert (len(calls.values), calls.values["other",]) == (MOST_SERIES + 1, 5)


def test_the_manual_lists_every_metric():
    listed = re.findall(
        r"^\| `(sparring_\w+)`", (ROOT / "docs/reference/operations.md").read_text(), re.MULTILINE
    )
    assert listed == [prometheus_name(it) for it in metrics.ALL]
