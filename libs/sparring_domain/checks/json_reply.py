"""The checks that read the whole reply as JSON."""

import json
from typing import Any, NoReturn

from pydantic import Field, model_validator

from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.checks.value_rules import meets_rule, values_at
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import quote, shorten
from sparring_domain.suite.written.fields import Json
from sparring_domain.suite.written.value_rule import JsonPathText, ValueRule
from sparring_providers.models.tool_arguments import ABSENT
from sparring_runtime.text import map_strings, pack, unpack
from sparring_runtime.text.normal_form import comparable


def parse_reply(reply: str) -> Any:
    """ABSENT for a reply that is not JSON."""
    try:
        value = json.loads(unpack(reply), parse_constant=_refuse)
        return map_strings(value, lambda text: pack(comparable(text)))
    except (ValueError, RecursionError):
        return ABSENT


def _refuse(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is not JSON")


class IsJson(ReplyCheck):
    """Passes when the whole reply is JSON, with no words or code fence around it."""

    menu_title = "The reply is JSON"

    def expectation(self) -> str:
        return "to be JSON"

    def objection(self, reply: str) -> str | None:
        return f"is not JSON: {quote(reply)}" if parse_reply(reply) is ABSENT else None


class JsonPath(ReplyCheck):
    """Passes when the reply is JSON with something at `path`, which equals `value` or meets `match`."""

    menu_title = "The reply has a value at a JSON path"

    path: JsonPathText = Field(title="Path", description="A JSONPath, such as order.items[0].sku.")
    value: Json = Field(None, title="Value (JSON)", description="What each value at the path must equal.")
    match: ValueRule | None = Field(
        None, title="Rule", description="In place of a value: pattern, min, max, subset or one_of."
    )

    @model_validator(mode="before")
    @classmethod
    def _asks_for_null(cls, data: Any) -> Any:
        """Elsewhere null is a key left out, which here would let any value pass."""
        if isinstance(data, dict) and data.get("value", ABSENT) is None and data.get("match") is None:
            return data | {"match": {"one_of": [None]}}
        return data

    def expectation(self) -> str:
        wanted = [] if self.value is None else [quote(self.value)]
        wanted += [f"a value that meets {quote(self._rule())}"] if self.match else []
        return f"to have {' and '.join(wanted) or 'a value'} at {shorten(self.path)}"

    def unreadable(self, reply: str) -> str | None:
        if parse_reply(reply) is ABSENT:
            return f"is not JSON: {quote(reply)}"
        # A misspelt path must not pass for "the value is another".
        is_compared = self.match or self.value is not None
        return f"has nothing there: {quote(reply)}" if is_compared and not self._found(reply) else None

    def objection(self, reply: str) -> str | None:
        if not (found := self._found(reply)):
            return f"has nothing there: {quote(reply)}"
        rules = [self._rule(), {} if self.value is None else {"one_of": [self.value]}]
        unmet = [it for it in found if not all(meets_rule(rule, it) for rule in rules)]
        # Negated, it passes only when none of several values is the unwanted one.
        fails = len(unmet) == len(found) if self.negate else bool(unmet)
        return f"has {quote(unmet[0])}" if fails else None

    def _rule(self) -> dict[str, Any]:
        return self.match.model_dump(exclude_none=True) if self.match else {}

    def _found(self, reply: str) -> list[Any]:
        try:
            return values_at(self.path, parse_reply(reply))
        except ValueError as error:
            raise CannotJudge(f"the json_path check cannot be decided: {error}") from None
