"""What every class in the registry shares: options as pydantic fields, and their way to and from JSON."""

import json
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

from pydantic import GetJsonSchemaHandler, TypeAdapter, ValidationError, ValidationInfo
from pydantic_core import CoreSchema, InitErrorDetails, core_schema

from sparring.v1 import options_pb2 as marks
from sparring_domain import registry
from sparring_domain.registry import Kind
from sparring_domain.suite.bad_input import Fault, dotted, one_of, quoted
from sparring_domain.suite.credentials import credential_options
from sparring_domain.suite.written.fields import ON_A_SERVER, ErrorAtKey, Written
from sparring_domain.suite.written.validation import validated
from sparring_providers.models.addresses import resolve_headers, resolve_url
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import json_text, map_strings, pack

# The validation context of options that a run has stored, in place of a suite file's folders.
_STORED = [""]
_LONGEST_ERROR = 500


class Extension(Written):
    """A class whose fields are its options."""

    # False for one that would let a server's users run programs or read files there.
    runs_on_server: ClassVar[bool] = True
    # A few words for the console's menu. Its name when empty.
    menu_title: ClassVar[str] = ""
    # The fields that every class of its kind has, which are not its own options.
    shared_keys: ClassVar[Collection[str]] = ()
    # Other spellings of a built-in class's name.
    aliases: ClassVar[Collection[str]] = ()

    @classmethod
    def options_schema(cls) -> dict[str, Any]:
        """The JSON Schema of its own options."""
        schema = cls.model_json_schema()
        schema["properties"] = {k: v for k, v in schema["properties"].items() if k not in cls.shared_keys}
        schema["required"] = [key for key in schema.get("required", ()) if key not in cls.shared_keys]
        for name, kind in credential_options(cls).items():
            if option := schema["properties"].get(cls.model_fields[name].alias or name):
                option["x-credential"] = marks.Credential.Name(kind).removeprefix("CREDENTIAL_").lower()
        return schema

    @classmethod
    def from_stored(cls, options_json: str, **fields: Any) -> Self:
        """From a run's message. Raises ValueError."""
        options = json.loads(options_json or "{}")
        if not isinstance(options, dict):
            raise ValueError("its options must be a JSON object")
        valid, faults = validated(cls, options | fields, _STORED)
        if valid is None:
            raise ValueError("; ".join(f"its {dotted(path) or 'entry'} {cause}" for path, cause in faults))
        return valid

    def options_json(self, *left_out: str) -> str:
        options = self.model_dump(
            mode="json", by_alias=True, exclude_none=True, exclude={*self.shared_keys, *left_out}
        )
        return json_text(options) if options else ""

    def with_secrets(self, secrets: Secrets, owner: str) -> Self:
        """A copy with each `${NAME}` of its credential options filled in. Raises CallFailed."""
        marked = {name: kind for name, kind in credential_options(type(self)).items() if getattr(self, name)}
        # Keys may go only to the host of the first URL.
        url = next((getattr(self, name) for name, kind in marked.items() if kind == marks.CREDENTIAL_URL), "")
        filled: dict[str, Any] = {}
        for name, kind in marked.items():
            value = getattr(self, name)
            if kind == marks.CREDENTIAL_URL:
                filled[name] = resolve_url(value, secrets, owner)
            elif kind == marks.CREDENTIAL_HEADERS:
                filled[name] = resolve_headers(value, url, secrets, owner)
            elif kind == marks.CREDENTIAL_KEY:
                filled[name] = secrets.expand(value, url)
            else:
                filled[name] = map_strings(value, partial(secrets.expand, to=url))
        return self.model_copy(update=filled) if filled else self


def is_stored(info: ValidationInfo) -> bool:
    """Whether the options come from a run, and so passed the rules of a suite file when it was made."""
    return info.context is _STORED


@dataclass(frozen=True)
class OneOf:
    """Annotates a map that is validated by whichever class of the registry it names under `key`."""

    kind: Kind
    key: str
    # Gives the class for a map, and may put the class's name in the map.
    choose: Callable[[dict[str, Any]], type[Extension]]
    # Why a key that only other built-in classes have is refused, given their names.
    only_for: Callable[[list[str]], str] | None = None
    # The class for a name that is not in the registry, if there may be such names.
    fallback: type[Extension] | None = None
    # Whether a name alone stands for a map.
    has_short_form: bool = False

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self._read)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> Any:
        choices = [handler(TypeAdapter(self.fallback).core_schema)] if self.fallback else []
        for name, found in usable_classes(self.kind).items():
            if self.fallback and found.model_fields.keys() == self.fallback.model_fields.keys():
                continue
            named = {"properties": {self.key: {"enum": [name, *found.aliases, None]}}}
            choices.append({"allOf": [handler(TypeAdapter(found).core_schema), named]})
        short = {"type": "string", "examples": registry.names(self.kind)}
        return {"anyOf": [short, *choices] if self.has_short_form else choices}

    def _read(self, written: Any, info: ValidationInfo) -> Extension:
        if self.has_short_form and isinstance(written, str):
            written = {self.key: written}
        if not isinstance(written, dict):
            # For the usual message on a value that is not a map.
            return Extension.model_validate(written)
        # A copy, since one map may stand in several places through a YAML anchor.
        options = dict(written)
        found = self.choose(options)
        if info.context is ON_A_SERVER and not found.runs_on_server:
            name = options[self.key]
            raise ErrorAtKey((name,) if name in written else (), local_only_cause(name))
        valid, faults = validated(found, options, info.context or ())
        if valid is not None:
            return valid
        misplaced = list(self._misplaced(options, found))
        valid, faults = validated(found, options, info.context or ())
        if valid is None or misplaced:
            raise ValidationError.from_exception_data(self.kind, list(map(_error, [*misplaced, *faults])))
        return valid

    def _misplaced(self, options: dict[str, Any], found: type[Extension]) -> Iterable[Fault]:
        """Takes the options of other built-in classes out. Those that are switched off are no fault."""
        if self.only_for is None:
            return
        for key in [key for key in options if key not in found.model_fields]:
            names = registry.built_in_names(self.kind)
            owners = [name for name in names if key in registry.load(self.kind, name).model_fields]
            if owners and options.pop(key) not in (None, False, "false"):
                yield (key,), self.only_for(owners)


def named_class(kind: Kind, key: str, options: Mapping[str, Any]) -> Any:
    """The class that `options[key]` names. Raises ErrorAtKey."""
    if (name := options.get(key)) is None:
        raise ErrorAtKey(key, "is missing")
    try:
        return registry.load(kind, name if isinstance(name, str) else "")
    except registry.NotInstalled:
        shown, known = quoted(name) if isinstance(name, str) else "not a name", one_of(registry.names(kind))
        raise ErrorAtKey(key, f"is {shown}; use {known}, or install the package that adds it") from None
    except registry.BrokenExtension as error:
        raise ErrorAtKey(key, f"cannot be used: {error}") from None


def local_only_cause(name: str) -> str:
    return f"is {registry.shown(name)}, which a server does not run; run the suite locally"


def usable_classes(kind: Kind) -> dict[str, Any]:
    """Every class of a kind by its name, but for the broken ones."""
    classes = {}
    for name in registry.names(kind):
        with suppress(registry.BrokenExtension):
            classes[name] = registry.load(kind, name)
    return classes


def describe_error(error: BaseException, secrets: Secrets) -> str:
    """An exception from a package's code, as one line without any key."""
    return pack(secrets.scrub(f"{type(error).__name__}: {' '.join(str(error).split())}")[:_LONGEST_ERROR])


def _error(fault: Fault) -> InitErrorDetails:
    return {"type": "value_error", "loc": fault[0], "input": None, "ctx": {"error": ValueError(fault[1])}}
