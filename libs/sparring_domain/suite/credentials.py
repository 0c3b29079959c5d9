"""Finds the fields that may hold credentials: those marked `(credential)` in proto/, or in an extension."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple, get_args

from google.protobuf.message import Message

from sparring.v1 import options_pb2 as marks
from sparring.v1.suite_pb2 import ModelSettings, RunConfig
from sparring_domain import registry
from sparring_domain.suite.canonical import is_map
from sparring_providers.models.providers import address_of
from sparring_providers.models.secrets import Secrets
from sparring_runtime.descriptors import is_repeated
from sparring_runtime.text import json_text


@dataclass(frozen=True)
class Credential:
    """In the annotation of an extension's option, what `(credential)` is on a field of a message."""

    kind: int


class Slot(NamedTuple):
    """One text that may hold a credential: a field, a header or an extension's option."""

    kind: int
    value: str
    replace: Callable[[str], None]
    # The message that has the field, its path such as "agent.tools[0].webhook", and the field's name.
    holder: Any
    path: str
    field: str
    # Its holder's URL, as written.
    url: str
    # What a secret that is taken from it is named after, such as "agent tools refund headers X-Key".
    label: str
    header: str = ""
    # The URL of the message around its holder, which is sent the token or the session that it earns.
    outer_url: str = ""

    def destination(self, secrets: Secrets) -> str:
        """The URL that it is sent to. `secrets` gives the operator's provider addresses."""
        return address_of(self.holder, secrets) if isinstance(self.holder, ModelSettings) else self.url


def credential_slots(message: Any, path: str = "", label: str = "", outer_url: str = "") -> Iterator[Slot]:
    """Every slot that is not empty, in the message and in those within it. `path` is the message's own."""
    values = list(_marked_values(message))
    url = next((value for kind, _, value, _ in values if kind == marks.CREDENTIAL_URL), "")
    for kind, key, value, replace in values:
        word = key.rpartition(".")[2].removesuffix("_json")
        slot = Slot(kind, value, replace, message, path, key, url, f"{label} {word}", outer_url=outer_url)
        yield from _header_slots(slot) if kind == marks.CREDENTIAL_HEADERS else [slot]
    for field in _fields_to_follow(message.DESCRIPTOR):
        inner, at = getattr(message, field.name), f"{path}.{field.name}".lstrip(".")
        if is_repeated(field):
            for index, item in enumerate(inner):
                name = getattr(item, "name", index)
                yield from credential_slots(item, f"{at}[{index}]", f"{label} {field.name} {name}")
        elif message.HasField(field.name):
            # Runs find stored secrets by these names, which leave out wrappers such as `endpoint`.
            name = field.name if isinstance(message, RunConfig) else f"{label} {field.name}" if url else label
            yield from credential_slots(inner, at, name, url)


def credential_kind(field: Any) -> int:
    kind: int = field.GetOptions().Extensions[marks.credential]
    return kind


def reachable(descriptor: Any) -> list[Any]:
    """A message's descriptor, and those of all the messages that it may contain."""
    seen = [descriptor]
    for each in seen:
        seen += {it.message_type for it in each.fields if it.message_type}.difference(seen)
    return seen


def _header_slots(slot: Slot) -> Iterator[Slot]:
    headers: dict[str, str] = dict(slot.value)  # type: ignore[arg-type]

    def replace(name: str, value: str) -> None:
        headers[name] = value
        slot.replace(headers)  # type: ignore[arg-type]

    for name, value in sorted(headers.items()):
        yield slot._replace(
            value=value, replace=partial(replace, name), label=f"{slot.label} {name}", header=name
        )


def _marked_values(message: Any) -> Iterator[tuple[int, str, Any, Callable[[Any], None]]]:
    """Each one's kind, its field, its value, and a function that replaces the value."""
    for field, kind in _marked_fields(message.DESCRIPTOR):
        if not (value := getattr(message, field)):
            continue
        if kind == marks.CREDENTIAL_OPTIONS:
            yield from _marked_options(message, field)
        else:
            is_headers = kind == marks.CREDENTIAL_HEADERS
            yield kind, field, value, value.update if is_headers else partial(setattr, message, field)


def _marked_options(message: Message, field: str) -> Iterator[tuple[int, str, Any, Callable[[Any], None]]]:
    """None for an extension that is not installed, which validation refuses."""
    options = json.loads(getattr(message, field))
    if not (isinstance(options, dict) and (extension := registry.class_of(message))):
        return

    def replace(key: str, is_body: bool, value: Any) -> None:
        options[key] = json.loads(value) if is_body else value
        setattr(message, field, json_text(options))

    for name, kind in credential_options(extension).items():
        key, is_body = extension.model_fields[name].alias or name, kind == marks.CREDENTIAL_BODY
        # A value of another type is left to validation.
        if (value := options.get(key)) and (is_body or _holds_text(value, kind)):
            text = json_text(value) if is_body else value
            yield kind, f"{field}.{key}", text, partial(replace, key, is_body)


def _holds_text(value: Any, kind: int) -> bool:
    if kind == marks.CREDENTIAL_HEADERS:
        return isinstance(value, dict) and all(isinstance(it, str) for it in value.values())
    return isinstance(value, str)


@cache
def credential_options(extension: Any) -> dict[str, int]:
    """The `(credential)` kind of each of the class's options that is a Url, Headers, a Secret or a body."""
    marked = {name: _mark_in(it.rebuild_annotation()) for name, it in extension.model_fields.items()}
    return {name: mark.kind for name, mark in marked.items() if mark}


def _mark_in(annotation: Any) -> Credential | None:
    if isinstance(annotation, Credential):
        return annotation
    return next(filter(None, map(_mark_in, get_args(annotation))), None)


@cache
def _marked_fields(descriptor: Any) -> tuple[tuple[str, int], ...]:
    return tuple((field.name, kind) for field in descriptor.fields if (kind := credential_kind(field)))


@cache
def _fields_to_follow(descriptor: Any) -> tuple[Any, ...]:
    fields = (it for it in descriptor.fields if it.message_type and not is_map(it))
    return tuple(it for it in fields if any(map(_marked_fields, reachable(it.message_type))))
