"""The defaults of a comparison's options, and what they may be."""

from math import inf, isfinite

from sparring.v1.comparison_pb2 import ComparisonOptions

# Each option's default and greatest value.
_LIMITS = {
    "max_pass_rate_drop": (0, 100),
    "max_avg_score_drop": (5, 100),
    "max_latency_increase_pct": (20, inf),
    "case_score_delta": (5, 100),
}


class BadOption(ValueError):
    """`cause` goes on from the field's name: "must be ..."."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(f"{field} {cause}")
        self.field, self.cause = field, cause


def resolve_options(given: ComparisonOptions | None = None) -> ComparisonOptions:
    """A checked copy with every default filled in. A margin alone selects the significance gate."""
    options = ComparisonOptions(**{name: default for name, (default, _) in _LIMITS.items()})  # type: ignore[arg-type]
    options.MergeFrom(given or ComparisonOptions())
    has_margin = options.HasField("margin")
    options.gate = options.gate or ("significance" if has_margin else "threshold")
    if options.gate not in ("threshold", "significance"):
        raise BadOption("gate", 'must be "threshold" or "significance"')
    if has_margin and options.gate != "significance":
        raise BadOption("margin", "belongs to the significance gate, not the threshold gate")
    if has_margin and not 0 < options.margin < 100:
        raise BadOption("margin", "must be above 0 and below 100 points")
    for name, (_, most) in _LIMITS.items():
        value = getattr(options, name)
        if not (isfinite(value) and 0 <= value <= most):
            raise BadOption(name, "must be a number from 0" + (f" to {most} points" if most < inf else ""))
    return options
