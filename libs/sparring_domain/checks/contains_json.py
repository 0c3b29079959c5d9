"""The `contains_json` check."""

import json
from collections.abc import Iterator

from pydantic import Field

from sparring_domain.checks.json_schema import JsonSchema
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import quote
from sparring_domain.suite.written.fields import Json
from sparring_runtime.text import pack, unpack

_MOST_TRIES = 2000


class ContainsJson(JsonSchema):
    """Passes when a JSON object stands anywhere in the reply, and fits any schema in `value`."""

    menu_title = "The reply contains JSON"

    value: Json = Field(True, title="Schema", description="A JSON Schema. Any object fits when left out.")

    def expectation(self) -> str:
        return "to contain a JSON object" + " that fits the schema" * (self.value is not True)

    def objection(self, reply: str) -> str | None:
        found = f"says {quote(reply)}"
        for text in _objects_in(unpack(reply)):
            if not (found := super().objection(pack(text)) or ""):
                return None
        return found


def _objects_in(text: str) -> Iterator[str]:
    """The outermost ones."""
    decoder, start = json.JSONDecoder(), 0
    for _ in range(_MOST_TRIES):
        if (start := text.find("{", start)) < 0:
            return
        try:
            _, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError):
            start += 1
        else:
            yield text[start:end]
            start = end
    raise CannotJudge(f"the contains_json check cannot be decided: the reply has over {_MOST_TRIES:,} braces")
