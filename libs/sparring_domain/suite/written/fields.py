"""What all written maps share, and the kinds of value in them.

A ValueError's message is shown after the name of its key: "is empty".
"""

import os
import re
import shutil
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar
from urllib.parse import urlsplit

from google.protobuf.message import Message
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)
from pydantic_core import PydanticUndefined

from sparring.v1.options_pb2 import CREDENTIAL_BODY, CREDENTIAL_HEADERS, CREDENTIAL_KEY, CREDENTIAL_URL
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, quoted
from sparring_domain.suite.canonical import is_map, written_fields
from sparring_domain.suite.credentials import Credential
from sparring_domain.suite.files.decoding import note_file, read_text
from sparring_domain.suite.files.scalars import json_value
from sparring_runtime.descriptors import is_repeated
from sparring_runtime.text import json_text, pack, readable, unpack

M = TypeVar("M", bound=Message)
_NO_FIELD = ("", None)

# The validation context of what a server was sent, where no file is read and no local code is run.
ON_A_SERVER = [""]


class Written(BaseModel):
    """A map with known keys. A key set to null is the same as one left out."""

    model_config = ConfigDict(
        extra="forbid",
        defer_build=True,
        allow_inf_nan=False,
        protected_namespaces=(),
        hide_input_in_errors=True,
    )
    # Keys of other tools that are accepted and not used.
    ignored: ClassVar[frozenset[str]] = frozenset()

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, data: Any) -> Any:
        if isinstance(data, dict) and (None in data.values() or not cls.ignored.isdisjoint(data)):
            return {
                key: value
                for key, value in data.items()
                if key not in cls.ignored and (value is not None or key not in cls.model_fields)
            }
        return data

    def to_message(self, message_type: type[M], /, **exceptions: Any) -> M:
        """Fills each field from the key of its name, or from `exceptions`, which are by field name."""
        return message_type(**self._fields_of(message_type.DESCRIPTOR, exceptions))

    def _fields_of(self, descriptor: Any, exceptions: dict[str, Any]) -> dict[str, Any]:
        defaults, conversions = _conversions(type(self), descriptor)
        fields, values = defaults | exceptions, self.__dict__
        # Only the keys that were given, since most are not, and this runs for every case.
        for key in self.model_fields_set:
            name, convert = conversions.get(key, _NO_FIELD)
            if name and name not in exceptions:
                value = values[key]
                fields[name] = convert(value) if convert and value is not None else value
        return fields


@cache
def _conversions(model: type[Written], descriptor: Any) -> tuple[dict[str, Any], dict[str, tuple[str, Any]]]:
    """The fields' values when no key is given, and each key's field name and converter."""
    defaults, conversions = {}, {}
    for field in written_fields(descriptor):
        if field.key in model.model_fields and not field.form.inline:
            convert = _converter(field.descriptor)
            conversions[field.key] = field.name, convert
            default = model.model_fields[field.key].get_default(call_default_factory=True)
            if default not in (None, PydanticUndefined, [], {}) and (
                default or field.descriptor.has_presence
            ):
                defaults[field.name] = convert(default) if convert else default
    return defaults, conversions


def _converter(field: Any) -> Callable[[Any], Any] | None:
    """None where protobuf takes the value as it is."""
    if is_map(field):
        return dict
    if not field.message_type:
        return json_text if field.name.endswith("_json") else None
    descriptor = field.message_type

    def convert(value: Any) -> Any:
        if method := _message_method(value.__class__):
            return method(value)
        # Protobuf takes a dict, and more quickly than a message.
        return value._fields_of(descriptor, {}) if hasattr(value, "_fields_of") else value

    return (lambda items: list(map(convert, items))) if is_repeated(field) else convert


@cache
def _message_method(value_type: type) -> Any:
    """A model has one only if it has exceptions."""
    return getattr(value_type, "message", None)


class ErrorAtKey(ValueError):
    """An error from a validator of the whole map, to be reported at one of its keys."""

    def __init__(self, key: str | tuple[str | int, ...], cause: str) -> None:
        super().__init__(cause)
        self.keys = (key,) if isinstance(key, str) else key


def short_for(key: str, model: Any) -> BeforeValidator:
    """Lets text stand for a map that has only `key`."""
    return BeforeValidator(
        lambda value: {key: value} if isinstance(value, str) else value, json_schema_input_type=str | model
    )


def optional_json(value: Any) -> str:
    return "" if value is None else json_text(value)


def not_blank(text: str) -> str:
    if not text or text.isspace():
        raise ValueError("is empty")
    return text


def _name(text: str) -> str:
    if len(text) > limits.NAME_LENGTH and len(unpack(text)) > limits.NAME_LENGTH:
        raise ValueError(f"has {len(unpack(text)):,} characters; use at most {limits.NAME_LENGTH}")
    return not_blank(text)


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"is {quoted(value)}; use a number")
    return value


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _url(url: str) -> str:
    url = url.strip()
    if not re.fullmatch(r"(?i:https?://)[^\s/?#]\S*|\$\{\w+\}\S*", url):
        raise ValueError("is not a URL; it must start with http:// or https:// and hold no spaces")
    if "${" not in url and not _has_host_and_port(url):
        raise ValueError("is not a URL; check its host and port, and percent-encode any password in it")
    return url


def _has_host_and_port(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _headers(headers: dict[str, str]) -> dict[str, str]:
    seen = set()
    for name, value in headers.items():
        if not re.fullmatch(r"[A-Za-z0-9!#$%&'*+.^_`|~-]+", name):
            raise ErrorAtKey(name, "is not a valid header name")
        if re.search(r"[\x00-\x08\x0a-\x1f\x7f]", value.strip()):
            raise ErrorAtKey(name, "holds a line break or a control character")
        if name.lower() in seen:
            raise ErrorAtKey(name, "is given twice")
        seen.add(name.lower())
    return {name: value.strip() for name, value in headers.items()}


def existing_file(written: str, info: ValidationInfo) -> str:
    """The absolute path, looked for in each of the folders that the validation was given."""
    tried = [os.path.abspath(os.path.join(folder, unpack(written))) for folder in info.context or ("",)]
    for path in tried:
        note_file(path)
        if os.path.isfile(path):
            return path
    raise ValueError(f"names a file that does not exist: {readable(pack(tried[0]))[:1000]}")


def python_function(written: str, info: ValidationInfo) -> str:
    if written.startswith("<object "):
        # It stands for one that the SDK was given.
        return written
    file, _, function = written.strip().rpartition(":")
    if not file or not function.isidentifier():
        raise ValueError(f'is {quoted(written)}; use the form "file.py:function"')
    return f"{pack(existing_file(file, info))}:{function}"


def _interpreter(written: str, info: ValidationInfo) -> str:
    # Links stay as they are: a virtual environment's Python is one, and knows its packages by its path.
    name = os.path.expanduser(written.strip())
    path = (os.sep not in name and shutil.which(unpack(name))) or existing_file(name, info)
    if not os.access(path, os.X_OK):
        raise ValueError("names a file that is not a program; name a Python, such as .venv/bin/python")
    return pack(os.path.abspath(path))


def _text_of_file(written: str, info: ValidationInfo) -> str:
    if info.context is ON_A_SERVER:
        raise ValueError("names a file, which a server does not read; send the text itself")
    try:
        text = read_text(existing_file(written, info))
    except BadInput as refusal:
        raise ValueError(f"cannot be used: {refusal}") from None
    if not text.strip():
        raise ValueError("names an empty file")
    return pack(text)


Number = BeforeValidator(_not_boolean)
Text = Annotated[str, AfterValidator(not_blank)]
Name = Annotated[str, AfterValidator(_name), Field(json_schema_extra={"maxLength": limits.NAME_LENGTH})]
Texts = Annotated[list[Text], BeforeValidator(_listed, json_schema_input_type=list[str] | str)]
Count = Annotated[int, Field(ge=1, le=limits.CONVERSATIONS), Number]
Amount = Annotated[float, Field(ge=0, le=1_000_000_000), Number]
Percent = Annotated[float, Field(ge=0, le=100), Number]
Json = Annotated[Any, AfterValidator(json_value)]
JsonMap = Annotated[dict[str, Any], AfterValidator(json_value)]
# An extension's options of these four types are searched for credentials.
Url = Annotated[str, AfterValidator(_url), Credential(CREDENTIAL_URL)]
Headers = Annotated[dict[str, str], AfterValidator(_headers), Credential(CREDENTIAL_HEADERS)]
Secret = Annotated[str, AfterValidator(lambda text: text.strip()), Credential(CREDENTIAL_KEY)]
RequestBody = Annotated[Json, Credential(CREDENTIAL_BODY)]
PythonFunction = Annotated[str, AfterValidator(python_function)]
Interpreter = Annotated[Text, AfterValidator(_interpreter)]
# Written as a path, and holds the file's text once validated.
FileText = Annotated[str, AfterValidator(_text_of_file)]
