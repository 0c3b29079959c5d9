"""The `contains` check."""

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.checks.value import text_value
from sparring_domain.judging.excerpt import quote


class Contains(ReplyCheck):
    """Passes when the reply holds `value`."""

    def __init__(self, written: Check) -> None:
        value = text_value(written)
        super().__init__(written, f"to contain {quote(value)}")
        self._value = self.comparable(value)

    def objection(self, reply: str) -> str | None:
        return None if self._value in self.comparable(reply) else f"says {quote(reply)}"
