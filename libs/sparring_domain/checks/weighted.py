"""The `weighted` check: several checks, of which enough must pass."""

from functools import cached_property
from inspect import isawaitable
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, model_validator

from sparring_domain import registry
from sparring_domain.checks.check import AnyCheck, Check
from sparring_domain.checks.evidence import Evidence, Finding
from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.stats import reaches
from sparring_domain.suite.written.fields import Amount, ErrorAtKey, Number, Written
from sparring_domain.suite.written.validation import validated

_LIMITS = ("max_latency_ms", "max_cost_usd", "max_turns", "max_tool_calls")


class _Part(Written):
    check: AnyCheck
    weight: Amount = 1.0


class Weighted(Check):
    """Passes when the checks in `value` that pass hold at least the share `threshold` of the weights."""

    menu_title = "Enough of several checks pass"

    value: list[dict[str, Any]] = Field(
        title="Checks (JSON)", description="Checks on the reply, or limits. Each may have a weight."
    )
    threshold: Annotated[float, Field(gt=0, le=1), Number] = Field(
        title="Least share", description="The least cosine, or share of the weights, that passes."
    )

    @model_validator(mode="after")
    def _has_usable_parts(self, info: ValidationInfo) -> Self:
        parts = [_part(written, ("value", index), info) for index, written in enumerate(self.value)]
        if not sum(it.weight for it in parts):
            raise ErrorAtKey("value", "needs a check with a weight above 0")
        # With each option in its own type, so that the text 42 is not stored as a number.
        self.value = [
            it.check.model_dump(mode="json", exclude_unset=True) | {"weight": it.weight} for it in parts
        ]
        return self

    @cached_property
    def parts(self) -> list[_Part]:
        return [_Part.model_validate(_apart(written)) for written in self.value]

    def check_setup(self) -> None:
        for part in self.parts:
            part.check.check_setup()

    def require_evidence_of_failure(self, evidence: Evidence) -> None:
        super().require_evidence_of_failure(evidence)
        for part in self.parts:
            part.check.require_evidence_of_failure(evidence)

    async def run(self, evidence: Evidence) -> Finding:
        earned, failed = 0.0, []
        for part in self.parts:
            finding: Any = part.check.run(evidence)
            if (finding := await finding if isawaitable(finding) else finding).passed:
                earned += part.weight
            else:
                failed.append(finding)
        share = earned / sum(part.weight for part in self.parts)
        detail = f"{share:.3g} of the weights passed, with {self.threshold:g} needed"
        if reaches(share, self.threshold):
            return Finding(True, detail)
        turns = sorted({turn for it in failed for turn in it.turns})
        return Finding(False, "; ".join([detail, *(it.detail for it in failed[:5])]), turns)


def _apart(written: dict[str, Any]) -> dict[str, Any]:
    return {"check": {k: v for k, v in written.items() if k != "weight"}, "weight": written.get("weight")}


def _part(written: dict[str, Any], path: tuple[str, int], info: ValidationInfo) -> _Part:
    name = str(written.get("type"))
    # Others need more than this class gives them: keys, a child process, the case's expected calls.
    if name not in _LIMITS and not (
        registry.is_built_in(registry.Kind.CHECK, name)
        and issubclass(registry.load(registry.Kind.CHECK, name), ReplyCheck)
    ):
        raise ErrorAtKey((*path, "type"), "must be a built-in check on the reply, or a limit")
    part, faults = validated(_Part, _apart(written), info.context or ())
    if part is None:
        keys, cause = faults[0]
        raise ErrorAtKey((*path, *(it for it in keys if it != "check")), cause)
    if part.check.turn:
        raise ErrorAtKey((*path, "turn"), "cannot be given here; give it on the weighted check")
    if part.check.negate and name in _LIMITS:
        raise ErrorAtKey((*path, "negate"), "cannot be given for a limit within a weighted check")
    return part
