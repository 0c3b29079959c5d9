"""The `json_schema` check."""

import json
from itertools import islice
from typing import NoReturn

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import quote, shorten
from sparring_runtime.text import map_strings, pack, unpack
from sparring_runtime.text.normal_form import comparable

_ERRORS_WEIGHED = 20


class JsonSchema(ReplyCheck):
    """Passes when the whole reply is JSON that fits the schema in `value`."""

    def __init__(self, written: Check) -> None:
        from sparring_domain.checks.schema_validator import confined_validator

        super().__init__(written, "to fit the JSON schema")
        self._validator = confined_validator(
            map_strings(json.loads(written.value_json or "null"), comparable)
        )

    def objection(self, reply: str) -> str | None:
        from jsonschema.exceptions import best_match
        from referencing.exceptions import Unresolvable

        try:
            value = map_strings(json.loads(unpack(reply), parse_constant=_refuse), _packed_form)
        except (ValueError, RecursionError):
            return f"is not JSON: {quote(reply)}"
        try:
            error = best_match(islice(self._validator.iter_errors(value), _ERRORS_WEIGHED))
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
