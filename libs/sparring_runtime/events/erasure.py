"""Separates an event's facts from what people and models said, by the `erasable` field option."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from google.protobuf.message import Message

from sparring.v1 import options_pb2


@dataclass(frozen=True)
class _Plan:
    cleared: tuple[str, ...]
    singular: tuple[tuple[str, "_Plan"], ...]
    repeated: tuple[tuple[str, "_Plan"], ...]


def split(message: Message) -> tuple[bytes, bytes | None]:
    """The message without erasable text, and the whole of it if that differs."""
    whole = message.SerializeToString()
    plan = _plan(message.DESCRIPTOR)
    if plan is None:
        return whole, None
    copy = type(message).FromString(whole)
    _erase(copy, plan)
    facts = copy.SerializeToString()
    return facts, None if len(facts) == len(whole) else whole


@cache
def _plan(descriptor: Any) -> _Plan | None:
    cleared = []
    singular: list[tuple[str, _Plan]] = []
    repeated: list[tuple[str, _Plan]] = []
    for field in descriptor.fields:
        if field.GetOptions().Extensions[options_pb2.erasable]:
            cleared.append(field.name)
        elif field.message_type and (inner := _plan(field.message_type)):
            (repeated if field.is_repeated else singular).append((field.name, inner))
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
