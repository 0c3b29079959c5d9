"""The PDF's list of wrong states, in the words of the other reports."""

from sparring.v1.run_pb2 import Result
from sparring_domain.wording import case_label, counted
from sparring_report.reasons import parts_of

_MOST_CONVERSATIONS = 10
_MOST_DIFFERENCES = 10


class StateSection:
    title = "State differences"

    def __init__(self) -> None:
        self._shown: list[str] = []
        self._count = 0

    def add(self, result: Result) -> None:
        if not (wrong := [check for check in result.verdict.checks if check.differences]):
            return
        self._count += 1
        if self._count <= _MOST_CONVERSATIONS:
            lines = (f"• {text}" for check in wrong for text, _ in parts_of(check, _MOST_DIFFERENCES))
            name = f"{case_label(result.case_name)}, repetition {result.conversation.repetition}"
            self._shown += [name, *lines]

    def paragraphs(self) -> list[str]:
        more = self._count - _MOST_CONVERSATIONS
        return self._shown + ([f"Left out: {counted(more, 'more conversation')}."] if more > 0 else [])
