"""Keeps from viewers the header values that earlier releases stored as they were written.

Logs, versions and runs never change, so those values are still there.
"""

import re
from functools import cache
from typing import Any

from google.protobuf import descriptor_pool
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from sparring.v1.options_pb2 import CREDENTIAL_GRAPH, CREDENTIAL_HEADERS
from sparring_domain.suite.canonical import is_map
from sparring_domain.suite.credentials import credential_kind, reachable
from sparring_kinds.scenario.spec.header_values import replace_header_values
from sparring_providers.models.credentials import is_plain_header
from sparring_providers.models.masking import HIDDEN
from sparring_providers.models.secrets import names_in
from sparring_runtime.descriptors import is_repeated
from sparring_runtime.text import json_text

_ANY, _DIFFERENCE = "google.protobuf.Any", "sparring.v1.AgentDifference"
_WITH_HEADERS = (CREDENTIAL_HEADERS, CREDENTIAL_GRAPH)
_HEADER_FIELD = re.compile(r"(?:^|\.)headers\.(.+)")


def may_show_headers(response_type: type[Message]) -> bool:
    return _leads_to_headers(response_type.DESCRIPTOR)


def without_header_values(response_type: type[Message], data: bytes) -> bytes | None:
    """None when it has none."""
    if not any(sign in data for sign in (b"://", b"${", b"headers")):
        # Headers come with a URL, so most pages need not be read.
        return None
    message = response_type.FromString(data)
    return message.SerializeToString() if _hide(message) else None


def _hide(message: Any) -> bool:
    name = message.DESCRIPTOR.full_name
    if name == _ANY:
        return _hide_packed(message)
    if name == _DIFFERENCE:
        return _hide_difference(message)
    is_changed = False
    for field in _fields_to_follow(message.DESCRIPTOR):
        value, kind = getattr(message, field.name), credential_kind(field)
        if kind == CREDENTIAL_HEADERS:
            value.update(hidden := {header: HIDDEN for header in value if _is_written(header, value[header])})
            is_changed |= bool(hidden)
        elif kind == CREDENTIAL_GRAPH:
            if (graph := replace_header_values(value, lambda *_: HIDDEN)) != value:
                setattr(message, field.name, graph)
                is_changed = True
        else:
            for inner in value if is_repeated(field) else [value] * message.HasField(field.name):
                is_changed |= _hide(inner)
    return is_changed


def _hide_packed(packed: Any) -> bool:
    if not packed.value:
        return False
    kind = GetMessageClass(descriptor_pool.Default().FindMessageTypeByName(packed.TypeName()))
    if hidden := may_show_headers(kind) and without_header_values(kind, packed.value):
        packed.value = hidden
    return bool(hidden)


def _hide_difference(difference: Any) -> bool:
    header, is_changed = _HEADER_FIELD.search(difference.field), False
    for side in ("before_json", "after_json"):
        text = getattr(difference, side)
        is_whole = difference.field.endswith("headers") or '"headers":{"' in text
        if text and (is_whole or (header and _is_written(header[1], text))):
            setattr(difference, side, json_text(HIDDEN))
            is_changed = True
    return is_changed


def _is_written(header: str, value: str) -> bool:
    return bool(value) and not names_in(value) and not is_plain_header(header, value)


@cache
def _fields_to_follow(descriptor: Any) -> tuple[Any, ...]:
    return tuple(
        field
        for field in descriptor.fields
        if credential_kind(field) in _WITH_HEADERS
        or (field.message_type and not is_map(field) and _leads_to_headers(field.message_type))
    )


@cache
def _leads_to_headers(descriptor: Any) -> bool:
    return any(
        each.full_name in (_ANY, _DIFFERENCE)
        or any(credential_kind(it) in _WITH_HEADERS for it in each.fields)
        for each in reachable(descriptor)
    )
