"""The `number` check."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.judging.excerpt import quote
from sparring_domain.suite.written.value_rule import finite_number

# Digits that are part of a code, as in B204 or A-17, are no number. A hyphen after a digit is no sign.
_NUMBER = re.compile(
    r"(?<![A-Za-z0-9])(?<![A-Za-z]-)(?<![0-9][.,])(?P<sign>[-−][$€£¥]?)?"
    r"(?P<digits>[0-9]{1,3}(?:['’\u00a0\u202f][0-9]{3})+(?:[.,][0-9]+)?|(?:(?<![\w.])\.)?[0-9]+(?:[.,][0-9]+)*)"
    r"(?P<exponent>[eE][-+]?[0-9]{1,3}\b)?"
)
_GROUPED = {
    ".": re.compile(r"(?:[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3}|[0-9]*)(?:\.[0-9]+)?"),
    ",": re.compile(r"(?:[1-9][0-9]{0,2}(?:\.[0-9]{3})+|[0-9]*)(?:,[0-9]+)?"),
}
_LONGEST_NUMBER = 400


def numbers_in(text: str, decimal_mark: str = ".") -> Iterator[Decimal]:
    """`decimal_mark` settles what can be read both ways, such as 1,500. 1.2.3 is no number."""
    other = "," if decimal_mark == "." else "."
    for found in _NUMBER.finditer(text):
        digits = re.sub(r"[^0-9.,]", "", found["digits"])
        for mark, grouping in ((decimal_mark, other), (other, decimal_mark)):
            if len(digits) <= _LONGEST_NUMBER and _GROUPED[mark].fullmatch(digits):
                plain = digits.replace(grouping, "").replace(mark, ".")
                yield Decimal(f"{'-' if found['sign'] else ''}{plain}{found['exponent'] or ''}")
                break


def _tolerance(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,18})? ?%", value):
        return str(value)
    with suppress(ValueError):
        if (number := finite_number(value)) >= 0:
            return number
    raise ValueError("must be a number, 0 or more, or a percentage such as 2%")


class NumberCheck(ReplyCheck):
    """Passes when the reply has a number within `tolerance` of `value`."""

    menu_title = "The reply has a number near"

    value: Annotated[Any, PlainValidator(finite_number, json_schema_input_type=float)] = Field(title="Number")
    tolerance: Annotated[Any, PlainValidator(_tolerance, json_schema_input_type=float | str)] = Field(
        0, title="Tolerance", description="How far off it may be: an amount, or a percentage such as 2%."
    )
    which: Literal["any", "first", "last"] = Field(
        "any", title="Which number", description="Which of the reply's numbers counts."
    )
    decimal_mark: Literal[".", ","] = Field(
        ".", title="Decimal mark", description="Settles a number that can be read both ways, such as 1,500."
    )

    def expectation(self) -> str:
        within = f", within {self.tolerance}" if self.tolerance else ""
        which = "" if self.which == "any" else f" as its {self.which} number"
        return f"to have {self.value}{within}{which}"

    def objection(self, reply: str) -> str | None:
        numbers = list(numbers_in(reply, self.decimal_mark))
        counted = {"any": numbers, "first": numbers[:1], "last": numbers[-1:]}[self.which]
        # In decimal digits, so that 0.4 is within 0.1 of 0.3.
        wanted, allowed = Decimal(str(self.value)), Decimal(str(self.tolerance).rstrip("% "))
        if isinstance(self.tolerance, str):
            allowed *= abs(wanted) / 100
        if any(abs(number - wanted) <= allowed for number in counted):
            return None
        return f"{'says' if numbers else 'has no number:'} {quote(reply)}"
