"""The `equals` check."""

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.checks.value import text_value
from sparring_domain.judging.excerpt import quote


class Equals(ReplyCheck):
    """Passes when the reply is exactly `value`, white space included."""

    def __init__(self, written: Check) -> None:
        value = text_value(written)
        super().__init__(written, f"to equal {quote(value)}")
        self._value = self.comparable(value)
        self.wants_silence = not value.strip()

    def objection(self, reply: str) -> str | None:
        return None if self.comparable(reply) == self._value else f"says {quote(reply)}"
