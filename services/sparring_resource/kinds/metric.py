"""A custom metric that a judge's settings choose by name."""

from collections.abc import Iterator

from sparring.v1.metric_service_pb2 import MetricEntry
from sparring.v1.suite_pb2 import Judge, MetricChoice, ModelSettings, RunConfig
from sparring_domain.suite.names import RESERVED_METRICS
from sparring_resource.catalogue import Edit, Kind, View, check_name, name_digest
from sparring_resource.catalogue.masks import shared_fields
from sparring_runtime.hosting.refusals import invalid


class MetricKind(Kind[MetricEntry]):
    name = "metric"
    message = MetricEntry

    async def validate(self, edit: Edit, entry: MetricEntry) -> None:
        check_name(entry.name, "metric.name")
        if entry.name in RESERVED_METRICS:
            raise invalid("metric.name", "is that of a built-in metric; choose another")
        if not entry.rubric.strip():
            raise invalid("metric.rubric", "is empty")
        # Beside a metric that has weight, so that its own may be 0.
        choices = [_choice(entry), MetricChoice(metric=RESERVED_METRICS[0])]
        config = RunConfig(judge=Judge(model=ModelSettings(model="any"), metrics=choices))
        edit.admission.config(edit.caller, config, {"judge.metrics[0]": "metric"})

    async def resolve(self, view: View, config: RunConfig) -> None:
        """Fills in each metric that `config` only names. Any other stays without a rubric."""
        chosen = list(_only_named(config))
        found = await view.by_names(self, [choice.metric for choice in chosen])
        for choice in chosen:
            if entry := found.get(choice.metric):
                resolved = _choice(entry)
                resolved.MergeFrom(choice)
                choice.CopyFrom(resolved)


METRIC = MetricKind()


def metrics_used(config: RunConfig) -> Iterator[str]:
    return (name_digest(MetricKind.name, choice.metric) for choice in _only_named(config))


def _only_named(config: RunConfig) -> Iterator[MetricChoice]:
    return (it for it in config.judge.metrics if not it.rubric and it.metric not in RESERVED_METRICS)


def _choice(entry: MetricEntry) -> MetricChoice:
    return MetricChoice(metric=entry.name, **shared_fields(entry, MetricChoice))
