"""Questions about protobuf fields, some of which its versions spell differently."""

from collections.abc import Iterator
from typing import Any

from google.protobuf.descriptor import FieldDescriptor


def is_repeated(field: FieldDescriptor) -> bool:
    """Version 5 has only `label`, and version 7 only `is_repeated`."""
    return isinstance(field.default_value, list)


def has_parts(field: Any) -> bool:
    return field.message_type is not None and not is_repeated(field)


def set_paths(message: Any) -> Iterator[str]:
    for field, value in message.ListFields():
        if has_parts(field):
            yield from (f"{field.name}.{path}" for path in set_paths(value))
        else:
            yield field.name
