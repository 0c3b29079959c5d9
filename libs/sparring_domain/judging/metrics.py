"""What the judge scores, and how much each score counts."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from functools import partial
from math import fsum, inf

from sparring.v1.conversation_pb2 import UnscoredMetric
from sparring.v1.suite_pb2 import MetricChoice
from sparring_domain import registry
from sparring_domain.judging import sources
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.judged_metric import JudgedMetric, is_suites_own
from sparring_domain.suite.names import DEFAULT_METRICS

TOP_SCORE = 5
_LABELS = ("critical_fail", "fail", "poor", "acceptable", "good", "excellent")
TOOL_METRICS = ("tool_routing", "parameter_extraction", "result_interpretation")


@dataclass(frozen=True, slots=True)
class Metric:
    """One of a run's metrics. Their weights sum to 1."""

    name: str
    rubric: str
    weight: float
    tier: str
    is_binary: bool
    need: sources.Need | None = None
    # What `need` found in one conversation.
    against: sources.Sources | None = None

    def label(self, score: int) -> str:
        if self.is_binary:
            return "pass" if score else "fail"
        return _LABELS[score]


def choose_metrics(choices: Sequence[MetricChoice]) -> tuple[Metric, ...]:
    """The metrics that a suite names, or else the eight that have a weight of their own."""
    choices = choices or [MetricChoice(metric=name) for name in DEFAULT_METRICS]
    if len({choice.metric for choice in choices}) < len(choices):
        raise CannotJudge("judge.metrics names a metric twice; keep one", is_setup=True)
    return tuple(map(_metric, choices, _scaled_weights(choices)))


def needing_calls(
    metrics: Sequence[Metric], choices: Sequence[MetricChoice], why_unseen: str
) -> list[Metric]:
    """For an agent whose tool calls cannot be seen: our rubrics on tools would give it 5 for calling none."""
    own = {choice.metric for choice in choices if choice.rubric}
    need = partial(sources.never_met, why_unseen)
    return [
        replace(it, need=need) if it.name in TOOL_METRICS and it.name not in own else it for it in metrics
    ]


def scorable(metrics: Sequence[Metric], available: Set[str]) -> tuple[list[Metric], list[UnscoredMetric]]:
    """Those that have what they need, with weights that sum to 1 again, and the rest. Raises CannotJudge."""
    kept, unscored = [], []
    for it in metrics:
        try:
            kept.append(replace(it, against=it.need(available)) if it.need else it)
        except sources.MissingSource as lack:
            unscored.append(
                UnscoredMetric(metric=it.name, reason=str(lack), tier=it.tier, is_binary=it.is_binary)
            )
    if not unscored:
        return kept, []
    if not (total := fsum(metric.weight for metric in kept)):
        reasons = "; ".join(f"{it.metric}: {it.reason}" for it in unscored)
        raise CannotJudge(f"no metric {'with a weight ' * bool(kept)}could be scored. {reasons}")
    return [replace(metric, weight=metric.weight / total) for metric in kept], unscored


def overall_score(metrics: Sequence[Metric], scores: Sequence[int]) -> float:
    """The weighted mean, from 0 to 100."""
    weighted = fsum(metric.weight * score for metric, score in zip(metrics, scores, strict=True))
    # So that all fours read 80, not 80.00000000000001.
    return round(100 * weighted / TOP_SCORE, 10)


def _scaled_weights(choices: Sequence[MetricChoice]) -> list[float]:
    given = [it.weight if it.HasField("weight") else _class_of(it).default_weight for it in choices]
    known = [weight for weight in given if weight is not None]
    mean = sum(known) / len(known) if known else 1.0
    weights = [mean if weight is None else weight for weight in given]
    if min(weights) < 0 or not 0 < sum(weights) < inf:
        raise CannotJudge("judge.metrics needs weights of 0 or more, and one above 0", is_setup=True)
    total = fsum(weights)
    return [weight / total for weight in weights]


def _class_of(choice: MetricChoice) -> type[JudgedMetric]:
    if is_suites_own(choice.metric, choice.rubric):
        return JudgedMetric
    try:
        found: type[JudgedMetric] = registry.load(registry.Kind.METRIC, choice.metric)
    except registry.NotInstalled:
        cause = f'the metric "{choice.metric}" is not built in; give it a rubric'
        raise CannotJudge(cause, is_setup=True) from None
    except registry.BrokenExtension as error:
        raise CannotJudge(str(error), is_setup=True) from None
    return found


def _metric(choice: MetricChoice, weight: float) -> Metric:
    known = _class_of(choice)
    is_binary = choice.is_binary if choice.HasField("is_binary") else known.is_binary_by_default
    rubric = choice.rubric
    if not rubric:
        rubric = _default_rubric(known, choice)
        if is_binary and not known.is_binary_by_default:
            rubric += "\nIt passes where this rubric gives 3 or more."
        elif known.is_binary_by_default and not is_binary:
            rubric += "\nScore it by how much was done: 5 for all of it, 0 for none."
    return Metric(choice.metric, rubric, weight, choice.tier or known.default_tier, is_binary, known.need)


def _default_rubric(known: type[JudgedMetric], choice: MetricChoice) -> str:
    if registry.is_built_in(registry.Kind.METRIC, choice.metric):
        # It has no options, and building a validator for each would slow every run's start.
        return known.model_construct(metric=choice.metric).default_rubric()
    try:
        return known.from_stored(choice.options_json, metric=choice.metric).default_rubric()
    except Exception as error:
        raise CannotJudge(f'the metric "{choice.metric}" cannot be used: {error}', is_setup=True) from None
