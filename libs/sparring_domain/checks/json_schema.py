"""The `json_schema` check."""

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
from sparring_runtime.text import json_text, map_strings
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
