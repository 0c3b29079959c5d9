"""What protobuf's versions spell differently."""

from google.protobuf.descriptor import FieldDescriptor


def is_repeated(field: FieldDescriptor) -> bool:
    """Version 5 has only `label`, and version 7 only `is_repeated`."""
    return isinstance(field.default_value, list)
