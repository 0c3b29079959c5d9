"""The `edit_distance` check."""

from typing import Annotated

from pydantic import Field

from sparring_domain.checks.reply_check import FilledTextValue, ReplyCheck
from sparring_domain.judging.excerpt import quote
from sparring_domain.suite.written.fields import Number
from sparring_runtime.text import unpack
from sparring_runtime.text.normal_form import comparable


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
