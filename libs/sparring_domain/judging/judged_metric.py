"""The base class of the metrics that a judge scores, and how a suite's entry chooses one."""

from typing import Annotated, Any, ClassVar

from pydantic import Field

from sparring.v1 import suite_pb2 as pb
from sparring_domain import registry
from sparring_domain.extension import Extension, OneOf, named_class
from sparring_domain.judging.prompts import read_prompt
from sparring_domain.judging.sources import Need
from sparring_domain.registry import Kind
from sparring_domain.suite.bad_input import quoted, suggestion
from sparring_domain.suite.names import RESERVED_METRICS
from sparring_domain.suite.written.fields import Amount, Name, Text


class JudgedMetric(Extension):
    """A metric of your own, with its rubric."""

    shared_keys = ("metric", "weight", "rubric", "is_binary", "tier")
    default_tier: ClassVar[str] = "custom"
    # Without one, it takes the mean of the other metrics' weights.
    default_weight: ClassVar[float | None] = None
    is_binary_by_default: ClassVar[bool] = False
    # Picks the passages that it is scored against, for one that needs context.
    need: ClassVar[Need | None] = None

    metric: Name = Field(description="Its name.")
    weight: Amount | None = Field(None, description="Weights are scaled to sum to 1.")
    rubric: Text | None = Field(None, description="What to judge, and what each score looks like.")
    is_binary: bool | None = Field(None, description="Pass or fail, in place of 0 to 5.")
    tier: Text | None = Field(None, description="The group that reports show it in.")

    def default_rubric(self) -> str:
        """What the judge is told to look for, and what each score from 0 to 5 looks like."""
        if registry.is_built_in(Kind.METRIC, self.metric):
            return read_prompt(f"metrics/{self.metric}")
        raise NotImplementedError(f"{type(self).__name__} must define default_rubric()")

    def message(self) -> pb.MetricChoice:
        return self.to_message(pb.MetricChoice, options_json=self.options_json())


def is_suites_own(name: Any, rubric: Any) -> bool:
    """With a rubric, a metric owes nothing to a class of the same name, unless that name is reserved."""
    return bool(rubric) and name not in RESERVED_METRICS


def _choose(options: dict[str, Any]) -> Any:
    name = options.get("metric")
    if not isinstance(name, str) or is_suites_own(name, options.get("rubric")):
        return JudgedMetric
    if not registry.has(Kind.METRIC, name):
        near = suggestion(name, registry.names(Kind.METRIC))
        raise ValueError(f"is {quoted(name)}, which is not built in and has no rubric{near}")
    return named_class(Kind.METRIC, "metric", options)


AnyMetric = Annotated[
    JudgedMetric, OneOf(Kind.METRIC, "metric", _choose, fallback=JudgedMetric, has_short_form=True)
]
