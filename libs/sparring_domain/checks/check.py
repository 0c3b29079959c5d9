"""The base class of checks, and their way from a suite file to a message and back."""

import json
from collections.abc import Awaitable, Collection, Iterable
from functools import cache, lru_cache, partial
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from sparring.v1 import options_pb2 as marks
from sparring.v1 import suite_pb2 as pb
from sparring_domain import registry
from sparring_domain.checks.evidence import Evidence, Finding, require_whole
from sparring_domain.extension import Extension, OneOf, local_only_cause, named_class
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.registry import Kind
from sparring_domain.suite import limits
from sparring_domain.suite.credentials import credential_options
from sparring_domain.suite.written.fields import ErrorAtKey, Number
from sparring_providers.models.credentials import is_plain_header, url_keys
from sparring_runtime.text import json_text

Scope = Literal["last", "all", "any"]


class Check(Extension):
    """A rule that is decided in code, with no model."""

    shared_keys: ClassVar[Collection[str]] = ("type", "scope", "negate", "turn")
    # False for one that is about the conversation as a whole.
    takes_turn: ClassVar[bool] = True

    type: str
    scope: Scope = Field(
        "last", title="Looks at", description="Which replies count, for a check on the agent's words."
    )
    negate: bool = Field(False, description="Passes where the check would fail. An error stays an error.")
    turn: Annotated[int, Field(ge=-limits.CONVERSATIONS, le=limits.CONVERSATIONS), Number] | None = Field(
        None, description="Looks at this round of the agent alone, counted from 1, or from -1 for the last."
    )

    def run(self, evidence: Evidence) -> Finding | bool | Awaitable[Finding | bool]:
        """Decides one conversation. May be async. Raises CannotJudge when it cannot tell."""
        raise NotImplementedError(f"{type(self).__name__} must define run()")

    def check_setup(self) -> None:
        """Called before a local run starts. Raises CannotJudge when it could decide no conversation."""

    def to_invert(self) -> Self | None:
        """For a negated check, the check whose finding is turned round. None when `run` negates by itself."""
        return self.model_copy(update={"negate": False})

    def require_evidence_of_failure(self, evidence: Evidence) -> None:
        """Before it passes by negation. Raises CannotJudge if it may have failed for what was not seen."""
        question = f"the negated {self.type} check"
        require_whole(evidence.conversation.turns, question)
        if evidence.has_tools:
            evidence.require_every_call(question)

    @model_validator(mode="after")
    def _has_a_turn_to_look_at(self) -> Self:
        if self.turn == 0:
            raise ErrorAtKey("turn", "is 0; count the agent's rounds from 1, or use -1 for the last")
        if self.turn and not self.takes_turn:
            raise ErrorAtKey("turn", f"cannot be given, since {self.type} is about the whole conversation")
        return self

    @model_validator(mode="after")
    def _names_its_keys(self) -> Self:
        """A case is stored and shown as it is, so it may hold the name of a secret, but not its value."""
        for name, kind in credential_options(type(self)).items():
            if any(text and "${" not in text for text in _keys_in(getattr(self, name), kind)):
                raise ErrorAtKey(name, "holds a key, which would be stored with the case; give it as ${NAME}")
        return self

    def message(self) -> pb.Check:
        if _fits_the_message(type(self), self.type):
            return self.to_message(pb.Check)
        options = json.loads(self.options_json(*Check.shared_keys) or "{}")
        value = json_text(options.pop("value")) if "value" in options else ""
        fields = {key: options.pop(key) for key in _own_fields(self.type) if key in options}
        fields |= {"negate": self.negate, "turn": self.turn}
        rest = json_text(options) if options else ""
        return pb.Check(type=self.type, value_json=value, scope=self.scope, options_json=rest, **fields)


def _keys_in(option: Any, kind: int) -> Iterable[str]:
    if not option:
        return ()
    if kind == marks.CREDENTIAL_HEADERS:
        return (value for name, value in option.items() if not is_plain_header(name, value))
    return url_keys(option) if kind == marks.CREDENTIAL_URL else [option]


def _own_fields(name: str) -> tuple[str, ...]:
    """The options that have fields of their own in the message, where stored case digests count them."""
    return ("mode", "ignore_case", "threshold") if registry.is_built_in(Kind.CHECK, name) else ()


@cache
def _fits_the_message(check: type[Check], name: str) -> bool:
    """Whether each option has a field of its own, which is far quicker to fill than JSON."""
    own = _own_fields(name)
    return bool(own) and check.model_fields.keys() <= {*Check.shared_keys, "value", *own}


def _only_for(names: list[str]) -> str:
    return f"is only for these checks: {', '.join(names)}" if names[1:] else f"is only for a {names[0]} check"


AnyCheck = Annotated[Check, OneOf(Kind.CHECK, "type", partial(named_class, Kind.CHECK, "type"), _only_for)]


def local_only_fault(written: Any) -> str | None:
    """Why a server refuses this check, which is not validated yet."""
    name = written.get("type") if isinstance(written, dict) else None
    is_refused = isinstance(name, str) and not registry.runs_on_server(pb.Check(type=name))
    return local_only_cause(str(name)) if is_refused else None


def build_check(message: pb.Check) -> Check:
    """The check that a case asks for, compiled once. Raises CannotJudge when it is malformed."""
    return _build(message.SerializeToString())


@lru_cache(maxsize=1024)
def _build(serialized: bytes) -> Check:
    message = pb.Check.FromString(serialized)
    try:
        found: type[Check] = registry.load(Kind.CHECK, message.type)
    except ValueError as error:
        raise CannotJudge(str(error), is_setup=True) from None
    fields = {it.name: value for it, value in message.ListFields() if it.name in found.model_fields}
    try:
        if message.value_json and "value" in found.model_fields:
            fields["value"] = json.loads(message.value_json)
        return found.from_stored(message.options_json, **fields)
    except ValueError as error:
        raise CannotJudge(f"the {message.type} check cannot be used: {error}") from None
