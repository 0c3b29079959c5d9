"""The `regex` check."""

from collections.abc import Callable

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.checks.value import text_value
from sparring_domain.judging.excerpt import quote


class Regex(ReplyCheck):
    """Passes when the pattern in `value` matches somewhere in the reply."""

    def __init__(self, written: Check) -> None:
        pattern = text_value(written)
        super().__init__(written, f"to match {quote(pattern)}")
        self._matches = matcher(pattern, ignore_case=written.ignore_case)

    def objection(self, reply: str) -> str | None:
        return None if self._matches(reply) else f"says {quote(reply)}"


def matcher(pattern: str, **options: bool) -> Callable[[str], bool]:
    """Raises ValueError when RE2 cannot run the pattern."""
    from sparring_runtime.text.patterns import compile_pattern

    try:
        return compile_pattern(pattern, **options)
    except ValueError as error:
        raise ValueError(f"{quote(pattern)} is not a pattern that RE2 can run: {error}") from None
