"""The `regex` check."""

from collections.abc import Callable
from functools import cached_property
from typing import Self

from pydantic import Field, ValidationInfo, model_validator

from sparring_domain.checks.reply_check import FilledTextValue, ReplyCheck
from sparring_domain.extension import is_stored
from sparring_domain.judging.excerpt import quote
from sparring_domain.suite.written.fields import ErrorAtKey
from sparring_domain.suite.written.patterns import regex_fault


class Regex(ReplyCheck):
    """Passes when the pattern in `value` matches somewhere in the reply."""

    menu_title = "The reply matches a pattern"

    value: FilledTextValue = Field(title="Text", description="A regular expression in RE2's syntax.")
    ignore_case: bool = Field(False, title="Ignore letter case")

    @model_validator(mode="after")
    def _compiles(self, info: ValidationInfo) -> Self:
        if is_stored(info):
            _ = self.matches
        elif fault := regex_fault(self.value):
            raise ErrorAtKey("value", fault)
        return self

    @cached_property
    def matches(self) -> Callable[[str], bool]:
        return matcher(self.value, ignore_case=self.ignore_case)

    def expectation(self) -> str:
        return f"to match {quote(self.value)}"

    def objection(self, reply: str) -> str | None:
        return None if self.matches(reply) else f"says {quote(reply)}"


def matcher(pattern: str, **options: bool) -> Callable[[str], bool]:
    """Raises ValueError when RE2 cannot run the pattern."""
    from sparring_runtime.text.patterns import compile_pattern

    try:
        return compile_pattern(pattern, **options)
    except ValueError as error:
        raise ValueError(f"{quote(pattern)} is not a pattern that RE2 can run: {error}") from None
