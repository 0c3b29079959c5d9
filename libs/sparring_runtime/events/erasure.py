"""Clears fields from events: what people and models said (the `erasable` option), or what is internal."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from google.protobuf.message import Message

from sparring.v1 import options_pb2
from sparring.v1.events_pb2 import TurnProduced
from sparring_runtime.descriptors import is_repeated
from sparring_runtime.events.event import StoredEvent, class_of


@dataclass(frozen=True)
class _Plan:
    cleared: tuple[str, ...]
    singular: tuple[tuple[str, "_Plan"], ...]
    repeated: tuple[tuple[str, "_Plan"], ...]


def split(message: Message) -> tuple[bytes, bytes | None]:
    """The message without erasable text, and the whole of it if that differs."""
    whole = message.SerializeToString()
    plan = _plan(message.DESCRIPTOR, _is_erasable)
    if plan is None:
        return whole, None
    copy = type(message).FromString(whole)
    _erase(copy, plan)
    facts = copy.SerializeToString()
    return facts, None if len(facts) == len(whole) else whole


def without_internal_fields(event: StoredEvent) -> StoredEvent:
    """The event as subscribers, webhooks and clients get it."""
    if (plan := _plan(class_of(event.type).DESCRIPTOR, _is_internal)) is None:
        return event
    message = event.message()
    # The commonest event is spared the walk.
    if isinstance(message, TurnProduced) and not (
        message.turn.sealed_keys or message.turn.HasField("provider_state")
    ):
        return event
    _erase(message, plan)
    data = message.SerializeToString()
    return event if len(data) == len(event.data) else replace(event, data=data)


def _is_erasable(field: Any) -> bool:
    return bool(field.GetOptions().Extensions[options_pb2.erasable])


def _is_internal(field: Any) -> bool:
    """A provider's opaque reasoning, and encrypted keys. Only workers have a use for them."""
    return field.name in ("provider_state", "sealed_keys")


@cache
def _plan(descriptor: Any, is_cleared: Callable[[Any], bool]) -> _Plan | None:
    cleared = []
    singular: list[tuple[str, _Plan]] = []
    repeated: list[tuple[str, _Plan]] = []
    for field in descriptor.fields:
        if is_cleared(field):
            cleared.append(field.name)
        elif field.message_type and (inner := _plan(field.message_type, is_cleared)):
            (repeated if is_repeated(field) else singular).append((field.name, inner))
    return (
        _Plan(tuple(cleared), tuple(singular), tuple(repeated)) if cleared or singular or repeated else None
    )


def _erase(message: Message, plan: _Plan) -> None:
    for name in plan.cleared:
        message.ClearField(name)
    for name, inner in plan.singular:
        if message.HasField(name):
            _erase(getattr(message, name), inner)
    for name, inner in plan.repeated:
        for item in getattr(message, name):
            _erase(item, inner)
