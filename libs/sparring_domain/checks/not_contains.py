"""The `not_contains` check."""

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.checks.value import text_value
from sparring_domain.judging.excerpt import quote
from sparring_runtime.text import pack, unpack

_LEAD_IN = 40


class NotContains(ReplyCheck):
    """Passes when the reply does not hold `value`."""

    is_negative = True

    def __init__(self, written: Check) -> None:
        value = text_value(written)
        super().__init__(written, f"not to contain {quote(value)}")
        self._value = self.comparable(value)

    def objection(self, reply: str) -> str | None:
        place = self.comparable(reply).find(self._value)
        if place < 0:
            return None
        shown = "…" + pack(unpack(reply)[place - _LEAD_IN :]) if place > _LEAD_IN else reply
        return f"says {quote(shown)}"
