"""What the checks on the agent's words share: which replies they look at."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.checks.check import Check
from sparring_domain.checks.evidence import Evidence, Finding, require_whole
from sparring_domain.extension import is_stored
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import quote

_SUBJECTS = {"last": "the last reply", "all": "every reply", "any": "some reply"}
# "No reply does" is "not: some reply does".
_INVERTED_SCOPES = {"last": "last", "all": "any", "any": "all"}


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

    Saying nothing does not pass. `negate` applies to each reply: with `scope: all`, none may meet it.
    """

    shared_keys = ("type", "negate", "turn")
    # It passes by what a reply lacks, so a reply that was cut off cannot pass it.
    is_negative: ClassVar[bool] = False

    def expectation(self) -> str:
        """Goes on from "expected the last reply", as in: to contain "refund"."""
        return f"to pass {self.type}"

    def objection(self, reply: str) -> str | None:
        """What was found instead, going on from "turn 3". None when this reply passes."""
        raise NotImplementedError(f"{type(self).__name__} must define objection()")

    def unreadable(self, reply: str) -> str | None:
        """Like `objection`, for a reply that fails whether or not the check is negated."""
        return None

    def wants_silence(self) -> bool:
        return False

    def to_invert(self) -> Self | None:
        if type(self).run is ReplyCheck.run:
            return None
        return self.model_copy(update={"negate": False, "scope": _INVERTED_SCOPES[self.scope]})

    def require_evidence_of_failure(self, evidence: Evidence) -> None:
        if not any(turn.is_refusal or turn.content.strip() for turn in evidence.replies):
            raise CannotJudge(f"the negated {self.type} check cannot be decided: the agent said nothing")
        require_whole(self.replies(evidence), "what the agent did not say")

    def run(self, evidence: Evidence) -> Finding | Awaitable[Finding]:
        return self.decide(evidence, self.objection)

    def replies(self, evidence: Evidence) -> list[Turn]:
        if self.scope != "last":
            return evidence.replies
        # The user also reads what the agent says between its tool calls.
        return evidence.last_replies if self.is_negative != self.negate else evidence.replies[-1:]

    def decide(self, evidence: Evidence, objection: Callable[[str], str | None]) -> Finding:
        replies = self.replies(evidence)
        spoken = [turn for turn in replies if turn.is_refusal or turn.content.strip() or self.wants_silence()]
        if not spoken:
            return self._failed("the agent said nothing", [turn.index for turn in replies])
        if self.scope == "any":
            replies = spoken

        def objection_to(reply: str) -> str | None:
            if unreadable := self.unreadable(reply):
                return unreadable
            if not self.negate:
                return objection(reply)
            return None if objection(reply) else f"says {quote(reply)}"

        objections = [(turn.index, found) for turn in replies if (found := objection_to(turn.content))]
        if not objections or (self.scope == "any" and len(objections) < len(replies)):
            if self.is_negative != self.negate:
                require_whole(replies, "what the agent did not say")
            return Finding(True, "")
        index, found = objections[-1 if self.scope == "any" else 0]
        others = f" (and {len(objections) - 1} more)" if len(objections) > 1 else ""
        return self._failed(f"turn {index} {found}{others}", [index for index, _ in objections])

    def _failed(self, found: str, turns: list[int]) -> Finding:
        wanted = self.expectation()
        if self.negate:
            wanted = wanted.removeprefix("not ") if wanted.startswith("not ") else f"not {wanted}"
        return Finding(False, f"expected {_SUBJECTS[self.scope]} {wanted}; {found}", turns)
