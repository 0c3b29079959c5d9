"""A comparison's conclusion and warnings, in words."""

from collections.abc import Callable, Iterator

from sparring.v1.comparison_pb2 import Comparison
from sparring_domain.stats import FEWEST_TO_CONCLUDE
from sparring_domain.wording import counted, figure, percent

UNWEIGHTED = (
    "A benchmark's tests all weigh the same here, so the score can differ from the overall score of its "
    "matrix. A grid of several runs compares that."
)


def summary(comparison: Comparison) -> str:
    rate = comparison.pass_rate
    if not rate.cases:
        lack = "no case that both could grade" if comparison.cases else "no graded case in common"
        return f"The runs have {lack}, so nothing can be said about a change."
    old, new = percent(rate.baseline), percent(rate.candidate)
    moved = f"went from {old} to {new}" if rate.delta else f"stayed at {new}"
    if rate.cases == 1:
        return f"Inconclusive: the pass rate {moved}, but one case cannot show a change."
    low, high = (signed(100 * end) for end in rate.interval)
    evidence = f"{signed(100 * rate.delta)} points, 95% interval {low} to {high}, {p_value(rate.p_value)}"
    sentence = f"the pass rate {moved} over {counted(rate.cases, 'case')} ({evidence})"
    if comparison.conclusion != "inconclusive":
        return f"{comparison.conclusion.capitalize()}: {sentence}."
    if not comparison.HasField("sensitivity"):
        return f"Inconclusive: {sentence}."
    sensitivity = comparison.sensitivity
    seen = "so few cases cannot show a change"
    if sensitivity.HasField("detectable_change"):
        points = figure(100 * sensitivity.detectable_change, 0)
        seen = f"this suite could have seen a change of about {points} points"
    needed = f"about {counted(sensitivity.cases_to_settle, 'case')}"
    return (
        f"Inconclusive: {sentence}; {seen}, "
        f"and {needed} would settle a {figure(100 * sensitivity.change_to_settle, 0)}-point change."
    )


def warnings(comparison: Comparison) -> Iterator[str]:
    kinds = {change.kind for change in comparison.config_changes}
    if "judge" in kinds:
        yield "The judge changed, so a difference may be the judge's and not the agent's."
    if "user_simulator" in kinds:
        yield "The simulated user changed, so a difference may be its doing and not the agent's."
    if repeated := comparison.candidate.repeated_cases:
        yield (
            f"In {counted(repeated, 'case')} both runs have the same reused conversations. "
            "They count in the rates, and not in how sure the change is."
        )
    elif comparison.options.gate == "significance" and comparison.sensitivity.too_small_to_fail:
        yield (
            f"With {counted(comparison.pass_rate.cases, 'case')} the suite is too small ever to be "
            f"significantly worse; that takes at least {FEWEST_TO_CONCLUDE} cases."
        )
    if comparison.baseline.id and comparison.baseline.id == comparison.candidate.id:
        yield "The baseline and the candidate are the same run."
    for side, run in (("baseline", comparison.baseline), ("candidate", comparison.candidate)):
        if run.left_out_errors:
            errors = counted(run.left_out_errors, "error")
            yield f"Left out of the {side}: {errors} of the judge or simulated user."
        if run.ungraded:
            yield f"Left out of the {side}: {counted(run.ungraded, 'conversation')} with no verdict."


def signed(value: float, size: Callable[[float], str] = lambda value: figure(value, 0)) -> str:
    return f"{'+' if value > 0 else '-' if value < 0 else ''}{size(abs(value))}"


def p_value(value: float) -> str:
    """Never rounded onto the other side of 5%."""
    if value < 0.001:
        return "p < 0.001"
    return f"p = {value:.4g}" if 0.049 < value < 0.05 else f"p = {value:.2g}"
