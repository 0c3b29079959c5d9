"""The checks that compare a reply with a text."""

import re
from functools import cached_property
from typing import Annotated

from pydantic import AfterValidator, Field

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.checks.check import Scope
from sparring_domain.checks.evidence import Evidence
from sparring_domain.checks.reply_check import FilledTextValue, ReplyCheck, TextValue
from sparring_domain.judging.excerpt import quote
from sparring_domain.suite.written.fields import Number, not_blank
from sparring_runtime.text import pack, unpack
from sparring_runtime.text.normal_form import comparable

_LEAD_IN = 40
# What continues a word. Thai, Chinese, Japanese and Korean set no space after one.
_LETTER = r"(?:[^\W_\u0e00-\u0eff\u3040-\u9fff\uac00-\ud7af])"
_TYPOGRAPHY = str.maketrans("‘’“”", "''\"\"")


def _has_texts(texts: list[str]) -> list[str]:
    if not texts:
        raise ValueError("is empty")
    return texts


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
        return not self.value.strip() and not self.negate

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


class StartsWith(_TextCheck):
    """Passes when the reply begins with `value`, after any white space."""

    menu_title = "The reply starts with"

    def expectation(self) -> str:
        return f"to start with {quote(self.value)}"

    def objection(self, reply: str) -> str | None:
        text = self.comparable(reply)
        starts = text.startswith(self.wanted) or text.lstrip().startswith(self.wanted)
        return None if starts else f"says {quote(reply)}"


class _TextsCheck(ReplyCheck):
    value: Annotated[list[FilledTextValue], AfterValidator(_has_texts)] = Field(
        title="Texts", description="The texts to look for."
    )
    ignore_case: bool = Field(False, title="Ignore letter case")

    def missing(self, reply: str) -> list[str]:
        said, *texts = (comparable(unpack(it), ignore_case=self.ignore_case) for it in (reply, *self.value))
        return [written for written, text in zip(self.value, texts, strict=True) if text not in said]


class ContainsAny(_TextsCheck):
    """Passes when the reply holds at least one of the texts in `value`."""

    menu_title = "The reply contains any of"

    def expectation(self) -> str:
        return f"to contain any of {quote(self.value)}"

    def objection(self, reply: str) -> str | None:
        return f"says {quote(reply)}" if len(self.missing(reply)) == len(self.value) else None


class ContainsAll(_TextsCheck):
    """Passes when the reply holds every one of the texts in `value`."""

    menu_title = "The reply contains all of"

    def expectation(self) -> str:
        return f"to contain all of {quote(self.value)}"

    def objection(self, reply: str) -> str | None:
        return f"lacks {quote(missing)}: {quote(reply)}" if (missing := self.missing(reply)) else None


class ContainsWords(ReplyCheck):
    """Passes when the reply holds `value` as whole words, in any letter case and spacing."""

    menu_title = "The reply has the words"

    value: Annotated[TextValue, AfterValidator(not_blank)] = Field(
        title="Text", description='The words to look for. "4" is not found in "42" or "4.5".'
    )

    def expectation(self) -> str:
        return f"to have the words {quote(self.value)}"

    def objection(self, reply: str) -> str | None:
        words = _plain_words(self.value)
        words = words.rstrip(".!。 ") or words
        before = r"(?<![0-9][.,])(?<!(?<![0-9])[-−])" if words[:1].isdigit() else ""
        after = r"(?![.,][0-9])" if words[-1:].isdigit() else ""
        before += f"(?<!{_LETTER})" if re.match(_LETTER, words) else ""
        after += f"(?!{_LETTER})" if re.match(_LETTER, words[-1:]) else ""
        is_there = re.search(before + re.escape(words) + after, _plain_words(reply))
        return None if is_there else f"says {quote(reply)}"


def _plain_words(text: str) -> str:
    return " ".join(comparable(unpack(text), ignore_case=True).translate(_TYPOGRAPHY).split())


class Says(ReplyCheck):
    """Passes when some reply holds `value`, with commas and letter case left out of both."""

    menu_title = "The agent says"

    value: FilledTextValue = Field(title="Text", description='The text to look for. "1000" is in "$1,000".')
    scope: Scope = Field("any", title="Looks at", description="Which replies count.")
    beside_calls: bool = Field(
        True, title="Beside tool calls", description="Words in a message that also calls a tool count."
    )

    def replies(self, evidence: Evidence) -> list[Turn]:
        return [it for it in super().replies(evidence) if self.beside_calls or not it.tool_calls]

    def expectation(self) -> str:
        return f"to say {quote(self.value)}"

    def objection(self, reply: str) -> str | None:
        return None if _without_commas(self.value) in _without_commas(reply) else f"says {quote(reply)}"


def _without_commas(text: str) -> str:
    return comparable(unpack(text), ignore_case=True).replace(",", "")


class EditDistance(ReplyCheck):
    """Passes when at most `max_edits` characters must be added, removed or replaced to give `value`."""

    menu_title = "The reply is nearly"

    value: FilledTextValue = Field(title="Text", description="The whole reply.")
    max_edits: Annotated[int, Field(ge=0), Number] = Field(
        5, title="Most edits", description="The greatest Levenshtein distance that passes."
    )

    def expectation(self) -> str:
        return f"to be within {self.max_edits} edits of {quote(self.value)}"

    def objection(self, reply: str) -> str | None:
        wanted, said = comparable(unpack(self.value)), comparable(unpack(reply))
        is_near = abs(len(wanted) - len(said)) <= self.max_edits and distance(wanted, said) <= self.max_edits
        return None if is_near else f"says {quote(reply)}"


def distance(one: str, other: str) -> int:
    """Levenshtein's, by Myers's method: a column of the table is held as the bits where it rises or falls."""
    places: dict[str, int] = {}
    for place, character in enumerate(one):
        places[character] = places.get(character, 0) | 1 << place
    whole = (1 << len(one)) - 1
    rises, falls = whole, 0
    for character in other:
        same = places.get(character, 0) | falls
        level = ((same & rises) + rises) ^ rises | same
        rises_across, falls_across = (falls | ~(level | rises)) << 1 | 1, (rises & level) << 1
        rises, falls = (falls_across | ~(level | rises_across)) & whole, rises_across & level & whole
    return len(other) + rises.bit_count() - falls.bit_count()
