"""The checks that hold a reply, or an object within it, to a JSON Schema."""

import json
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any, Self

from jsonschema.exceptions import best_match
from pydantic import Field, ValidationInfo, model_validator
from referencing.exceptions import Unresolvable

from sparring_domain.checks.json_reply import parse_reply
from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.checks.schema_validator import confined_validator
from sparring_domain.extension import is_stored
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import quote, shorten
from sparring_domain.suite.written.fields import ErrorAtKey, Json
from sparring_domain.suite.written.patterns import schema_fault
from sparring_providers.models.tool_arguments import ABSENT
from sparring_runtime.text import json_text, map_strings, pack, unpack
from sparring_runtime.text.normal_form import comparable

_ERRORS_WEIGHED = 20


class JsonSchema(ReplyCheck):
    """Passes when the whole reply is JSON that fits the schema in `value`."""

    menu_title = "The reply fits a JSON Schema"

    value: Json = Field(title="Schema", description="A JSON Schema. Nothing is fetched from outside it.")

    @model_validator(mode="after")
    def _compiles(self, info: ValidationInfo) -> Self:
        if is_stored(info):
            _ = self.validator
        elif fault := schema_fault(json_text(self.value)):
            raise ErrorAtKey("value", fault)
        return self

    @cached_property
    def validator(self) -> Any:
        return confined_validator(map_strings(self.value, comparable))

    def expectation(self) -> str:
        return "to fit the JSON schema"

    def objection(self, reply: str) -> str | None:
        if (value := parse_reply(reply)) is ABSENT:
            return f"is not JSON: {quote(reply)}"
        try:
            error = best_match(islice(self.validator.iter_errors(value), _ERRORS_WEIGHED))
        except Unresolvable as missing:
            raise CannotJudge(
                f"the json_schema check cannot resolve {quote(missing.ref)} within its schema"
            ) from None
        except RecursionError:
            raise CannotJudge("the json_schema check recurses too deeply") from None
        except (ValueError, ArithmeticError) as cause:
            raise CannotJudge(f"the json_schema check cannot be applied: {cause}") from None
        return error and f"does not, at {shorten(error.json_path)}: {shorten(error.message)}"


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
