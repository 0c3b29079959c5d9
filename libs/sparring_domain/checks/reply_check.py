"""What the checks on the agent's words share: which replies they look at."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.checks.check import Check
from sparring_domain.checks.evidence import Evidence, Finding, require_whole
from sparring_domain.extension import is_stored

_SUBJECTS = {"last": "the last reply", "all": "every reply", "any": "some reply"}


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("must be text; put it in quotes, and use one check for each text")
    return str(value)


def _not_empty(text: str, info: ValidationInfo) -> str:
    if not text and not is_stored(info):
        raise ValueError("is empty")
    return text


TextValue = Annotated[str, BeforeValidator(_text)]
FilledTextValue = Annotated[TextValue, AfterValidator(_not_empty)]


class ReplyCheck(Check):
    """A check that decides each reply by its text: the last, all or any, as `scope` says.

    Saying nothing does not pass.
    """

    shared_keys = ("type",)
    # It passes by what a reply lacks, so a reply that was cut off cannot pass it.
    is_negative: ClassVar[bool] = False

    def expectation(self) -> str:
        """Goes on from "expected the last reply", as in: to contain "refund"."""
        return f"to pass {self.type}"

    def objection(self, reply: str) -> str | None:
        """What was found instead, going on from "turn 3". None when this reply passes."""
        raise NotImplementedError(f"{type(self).__name__} must define objection()")

    def wants_silence(self) -> bool:
        return False

    def run(self, evidence: Evidence) -> Finding | Awaitable[Finding]:
        return self.decide(evidence, self.objection)

    def replies(self, evidence: Evidence) -> list[Turn]:
        if self.scope != "last":
            return evidence.replies
        # The user also reads what the agent says between its tool calls.
        return evidence.last_replies if self.is_negative else evidence.replies[-1:]

    def decide(self, evidence: Evidence, objection: Callable[[str], str | None]) -> Finding:
        replies = self.replies(evidence)
        spoken = [turn for turn in replies if turn.is_refusal or turn.content.strip() or self.wants_silence()]
        if not spoken:
            return self._failed("the agent said nothing", [turn.index for turn in replies])
        if self.scope == "any":
            replies = spoken
        objections = [(turn.index, found) for turn in replies if (found := objection(turn.content))]
        if not objections or (self.scope == "any" and len(objections) < len(replies)):
            if self.is_negative:
                require_whole(replies, "what the agent did not say")
            return Finding(True, "")
        index, found = objections[-1 if self.scope == "any" else 0]
        others = f" (and {len(objections) - 1} more)" if len(objections) > 1 else ""
        return self._failed(f"turn {index} {found}{others}", [index for index, _ in objections])

    def _failed(self, found: str, turns: list[int]) -> Finding:
        return Finding(False, f"expected {_SUBJECTS[self.scope]} {self.expectation()}; {found}", turns)
