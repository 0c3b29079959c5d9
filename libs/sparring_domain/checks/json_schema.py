"""The `json_schema` check."""

import json
from functools import cached_property
from itertools import islice
from typing import Any, NoReturn, Self

from jsonschema.exceptions import best_match
from pydantic import Field, ValidationInfo, model_validator
from referencing.exceptions import Unresolvable

from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.checks.schema_validator import confined_validator
from sparring_domain.extension import is_stored
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import quote, shorten
from sparring_domain.suite.written.fields import ErrorAtKey, Json
from sparring_domain.suite.written.patterns import schema_fault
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
        try:
            value = map_strings(json.loads(unpack(reply), parse_constant=_refuse), _packed_form)
        except (ValueError, RecursionError):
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


def _packed_form(text: str) -> str:
    return pack(comparable(text))


def _refuse(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is not JSON")
