"""Update masks, and the fields in which two messages differ."""

from collections.abc import Iterator, Sequence
from typing import Any

from sparring_runtime.descriptors import has_parts, is_repeated, set_paths
from sparring_runtime.hosting.refusals import invalid


def apply_mask(target: Any, source: Any, paths: Sequence[str], mask_field: str) -> None:
    """Replaces the named fields of `target`: all for "*", and with no paths those that `source` sets."""
    if list(paths) == ["*"]:
        target.CopyFrom(source)
        return
    for path in paths:
        if not _exists(source.DESCRIPTOR, path):
            raise invalid(mask_field, f'"{path}" is not a field of {source.DESCRIPTOR.name}')
    for path in paths or list(set_paths(source)):
        _replace(target, source, path.split("."))


def changed_paths(before: Any, after: Any) -> Iterator[str]:
    old, new = dict(before.ListFields()), dict(after.ListFields())
    for field in before.DESCRIPTOR.fields:
        if old.get(field) == new.get(field):
            continue
        if has_parts(field) and field in old and field in new:
            yield from (f"{field.name}.{path}" for path in changed_paths(old[field], new[field]))
        else:
            yield field.name


def _exists(descriptor: Any, path: str) -> bool:
    name, dot, rest = path.partition(".")
    field = next((it for it in descriptor.fields if it.name == name), None)
    return field is not None and (not dot or (has_parts(field) and _exists(field.message_type, rest)))


def _replace(target: Any, source: Any, path: list[str]) -> None:
    name, *rest = path
    if rest:
        if source.HasField(name) or target.HasField(name):
            _replace(getattr(target, name), getattr(source, name), rest)
        return
    field, value = source.DESCRIPTOR.fields_by_name[name], getattr(source, name)
    target.ClearField(name)
    if is_repeated(field):
        getattr(target, name).MergeFrom(value)
    elif field.has_presence and not source.HasField(name):
        return
    elif field.message_type:
        getattr(target, name).CopyFrom(value)
    else:
        setattr(target, name, value)


def shared_fields(source: Any, target_type: Any) -> dict[str, Any]:
    """The fields that are set in `source`, and that the other message has too."""
    known = target_type.DESCRIPTOR.fields_by_name
    return {field.name: value for field, value in source.ListFields() if field.name in known}
