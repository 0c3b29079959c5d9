"""Metrics in Prometheus's text format."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from sparring_runtime.telemetry.instruments import Counter, Histogram, Metric

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n"})


def prometheus_name(metric: Metric) -> str:
    """The metric's name, as a collector's Prometheus exporter would write it."""
    unit = "_seconds" if metric.unit == "s" else ""
    return metric.name.replace(".", "_") + unit + ("_total" if isinstance(metric, Counter) else "")


def exposition(metrics: Iterable[Metric]) -> str:
    return "".join(f"{line}\n" for metric in metrics for line in _lines(metric))


def _lines(metric: Metric) -> Iterator[str]:
    name = prometheus_name(metric)
    yield f"# HELP {name} {metric.description}"
    yield f"# TYPE {name} {type(metric).__name__.lower()}"
    if not isinstance(metric, Histogram):
        for values, value in metric.values.items():
            yield _sample(name, dict(zip(metric.labels, values, strict=True)), value)
        return
    for values, seen in metric.values.items():
        labels = dict(zip(metric.labels, values, strict=True))
        for bound, count in zip((*map(str, metric.bounds), "+Inf"), accumulate(seen.counts), strict=True):
            yield _sample(f"{name}_bucket", labels | {"le": bound}, count)
        yield _sample(f"{name}_sum", labels, seen.total)
        yield _sample(f"{name}_count", labels, sum(seen.counts))


def _sample(name: str, labels: dict[str, str], value: float) -> str:
    pairs = ",".join(f'{label}="{text.translate(_ESCAPES)}"' for label, text in labels.items())
    return f"{name}{{{pairs}}} {value}" if pairs else f"{name} {value}"
