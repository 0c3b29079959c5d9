"""Clears fields from events: what people and models said (the `erasable` option), or what is internal.

An event is read as a twin of its type that does not know those fields, so protobuf's own code drops them.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from google.protobuf.descriptor_pb2 import DescriptorProto, FileDescriptorProto
from google.protobuf.descriptor_pool import DescriptorPool
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from sparring.v1 import options_pb2
from sparring_runtime.events.event import StoredEvent, class_of

FieldTest = Callable[[Any], bool]
# Added to a field's number in the twin. Removing the field would mean mending its oneof too.
_UNUSED_NUMBERS = 1_000_000


def split(message: Message) -> tuple[bytes, bytes | None]:
    """The message without erasable text, and the whole of it if that differs."""
    whole = message.SerializeToString()
    facts = facts_of(type(message).__name__, whole)
    return facts, None if len(facts) == len(whole) else whole


def facts_of(event_type: str, data: bytes) -> bytes:
    """The event without erasable text."""
    return _without(data, _twin_class(event_type, _is_erasable))


def without_internal_fields(event: StoredEvent) -> StoredEvent:
    """The event as subscribers, webhooks and clients get it."""
    data = public_data(event)
    return event if len(data) == len(event.data) else replace(event, data=data)


def public_data(event: StoredEvent) -> bytes:
    return _without(event.data, _twin_class(event.type, _is_internal))


def _is_erasable(field: Any) -> bool:
    return bool(field.GetOptions().Extensions[options_pb2.erasable])


def _is_internal(field: Any) -> bool:
    """A provider's opaque reasoning, encrypted keys and what reuse goes by. Only services need them."""
    return field.name in ("provider_state", "sealed_keys", "replies", "evidence_id")


def _without(data: bytes, twin_class: type[Message]) -> bytes:
    twin = twin_class.FromString(data)
    twin.DiscardUnknownFields()
    return twin.SerializeToString()


@cache
def _twin_class(event_type: str, is_cleared: FieldTest) -> type[Message]:
    descriptor = class_of(event_type).DESCRIPTOR
    _add_twin_file(descriptor.file, is_cleared)
    return GetMessageClass(_pool(is_cleared).FindMessageTypeByName(descriptor.full_name))


@cache
def _pool(is_cleared: FieldTest) -> DescriptorPool:
    return DescriptorPool()


@cache
def _add_twin_file(file: Any, is_cleared: FieldTest) -> None:
    for dependency in file.dependencies:
        _add_twin_file(dependency, is_cleared)
    twin = FileDescriptorProto.FromString(file.serialized_pb)
    for message in twin.message_type if file.package.startswith("sparring") else ():
        _renumber(message, file.message_types_by_name[message.name], is_cleared)
    _pool(is_cleared).Add(twin)


def _renumber(twin: DescriptorProto, descriptor: Any, is_cleared: FieldTest) -> None:
    for field in twin.field:
        if is_cleared(descriptor.fields_by_name[field.name]):
            field.number += _UNUSED_NUMBERS
    for nested in twin.nested_type:
        _renumber(nested, descriptor.nested_types_by_name[nested.name], is_cleared)
