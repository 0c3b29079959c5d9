"""The checks that compare a reply with a text."""

from functools import cached_property

from pydantic import Field

from sparring_domain.checks.reply_check import FilledTextValue, ReplyCheck, TextValue
from sparring_domain.judging.excerpt import quote
from sparring_runtime.text import pack, unpack
from sparring_runtime.text.normal_form import comparable

_LEAD_IN = 40


class _TextCheck(ReplyCheck):
    value: FilledTextValue = Field(title="Text", description="The text to look for.")
    ignore_case: bool = Field(False, title="Ignore letter case")

    @cached_property
    def wanted(self) -> str:
        return self.comparable(self.value)

    def comparable(self, text: str) -> str:
        return comparable(unpack(text), ignore_case=self.ignore_case)


class Equals(_TextCheck):
    """Passes when the reply is exactly `value`, white space included."""

    menu_title = "The reply is exactly"

    value: TextValue = Field(title="Text", description="The whole reply. Empty asks for silence.")

    def expectation(self) -> str:
        return f"to equal {quote(self.value)}"

    def wants_silence(self) -> bool:
        return not self.value.strip()

    def objection(self, reply: str) -> str | None:
        return None if self.comparable(reply) == self.wanted else f"says {quote(reply)}"


class Contains(_TextCheck):
    """Passes when the reply holds `value`."""

    menu_title = "The reply contains"

    def expectation(self) -> str:
        return f"to contain {quote(self.value)}"

    def objection(self, reply: str) -> str | None:
        return None if self.wanted in self.comparable(reply) else f"says {quote(reply)}"


class NotContains(_TextCheck):
    """Passes when the reply does not hold `value`."""

    menu_title = "The reply does not contain"
    is_negative = True

    def expectation(self) -> str:
        return f"not to contain {quote(self.value)}"

    def objection(self, reply: str) -> str | None:
        place = self.comparable(reply).find(self.wanted)
        if place < 0:
            return None
        shown = "…" + pack(unpack(reply)[place - _LEAD_IN :]) if place > _LEAD_IN else reply
        return f"says {quote(shown)}"
