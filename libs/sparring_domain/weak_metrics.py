"""Which metrics explain a low score."""

from sparring.v1.conversation_pb2 import MetricScore, Verdict


def weak_metrics(verdict: Verdict, pass_threshold: float) -> list[MetricScore]:
    """The costliest first."""
    imperfect = (metric for metric in verdict.metric_scores if metric.score < 5)
    by_points_lost = sorted(imperfect, key=lambda metric: metric.weight * (metric.score - 5))
    # Where some metrics are below the threshold, those above it explain nothing.
    return [metric for metric in by_points_lost if metric.score * 20 < pass_threshold] or by_points_lost
