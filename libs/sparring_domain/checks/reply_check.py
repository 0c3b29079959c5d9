"""What the checks on the agent's words share: which replies they look at."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.evidence import Evidence, Finding, require_whole
from sparring_runtime.text import unpack
from sparring_runtime.text.normal_form import comparable

_SUBJECTS = {"last": "the last reply", "all": "every reply", "any": "some reply"}


class Replies:
    """The last reply, all of them or any, as `scope` says. Saying nothing does not pass."""

    def __init__(self, written: Check, expectation: str, *, is_negative: bool = False) -> None:
        self._is_negative = is_negative
        self.scope = written.scope or "last"
        if self.scope not in _SUBJECTS:
            raise ValueError(f'its scope is "{self.scope}"; use "last", "all" or "any"')
        self._expected = f"expected {_SUBJECTS[self.scope]} {expectation}"

    def of(self, evidence: Evidence) -> list[Turn]:
        if self.scope != "last":
            return evidence.replies
        # The user also reads what the agent says between its tool calls.
        return evidence.last_replies if self._is_negative else evidence.replies[-1:]

    def find(
        self, evidence: Evidence, objection: Callable[[str], str | None], *, wants_silence: bool = False
    ) -> Finding:
        replies = self.of(evidence)
        spoken = [turn for turn in replies if wants_silence or turn.is_refusal or turn.content.strip()]
        if not spoken:
            return Finding(False, f"{self._expected}; the agent said nothing", [t.index for t in replies])
        if self.scope == "any":
            replies = spoken
        objections = [(turn.index, found) for turn in replies if (found := objection(turn.content))]
        if not objections or (self.scope == "any" and len(objections) < len(replies)):
            if self._is_negative:
                require_whole(replies, "what the agent did not say")
            return Finding(True, "")
        index, found = objections[-1 if self.scope == "any" else 0]
        others = f" (and {len(objections) - 1} more)" if len(objections) > 1 else ""
        detail = f"{self._expected}; turn {index} {found}{others}"
        return Finding(False, detail, [index for index, _ in objections])


class ReplyCheck(ABC):
    """A check that decides each reply by its text alone."""

    wants_silence = False
    # It passes by what a reply lacks.
    is_negative = False

    def __init__(self, written: Check, expectation: str) -> None:
        self._replies = Replies(written, expectation, is_negative=self.is_negative)
        self._ignore_case = written.ignore_case

    @abstractmethod
    def objection(self, reply: str) -> str | None:
        """What was found instead, or None when this reply passes."""

    def comparable(self, text: str) -> str:
        return comparable(unpack(text), ignore_case=self._ignore_case)

    async def check(self, evidence: Evidence) -> Finding:
        return self._replies.find(evidence, self.objection, wants_silence=self.wants_silence)
