"""Protobuf as plain values, under the keys that a suite uses. Text stays packed.

It follows from the descriptors: `WrittenForm` in options.proto gives the rule and its exceptions.
"""

import json
from collections.abc import Callable
from copy import copy
from functools import cache
from typing import Any, NamedTuple

from google.protobuf.message import Message

from sparring.v1 import options_pb2
from sparring.v1.conversation_pb2 import Attachment
from sparring.v1.suite_pb2 import Case, RunConfig, Tool
from sparring_domain.kinds import kind_of_case
from sparring_runtime.descriptors import is_repeated


class WrittenField(NamedTuple):
    name: str
    key: str
    descriptor: Any
    # Its `(written)` option.
    form: options_pb2.WrittenForm
    convert: Callable[[Any], Any]
    # What is shown when it is not set: one value, or none.
    unset: tuple[Any, ...]
    # As in `form`, which is slow to read.
    inline: bool
    under: str


def canonical_case(case: Case) -> dict[str, Any]:
    """The case with its defaults and nulls. Loading it gives the same case."""
    written = written_form(case)
    if outcomes := written["expected_outcomes"]:
        states = {it["statement"]: it.get("expected") for it in outcomes}
        has_states = any("expected" in it for it in outcomes)
        written["expected_outcomes"] = states if has_states else [it["statement"] for it in outcomes]
    if case.attachments:
        written["attachments"] = [_written_attachment(it) for it in case.attachments]
    kind = kind_of_case(case)
    if case.agent_setup.system_prompt and not kind.takes_agent_setup:
        written["system_prompt"] = case.agent_setup.system_prompt
    return written | kind.written_case(case)


def _written_attachment(file: Attachment) -> dict[str, Any]:
    from sparring_providers.messages.attachments import data_url

    given = {"name": file.name, "message_number": file.message_index and file.message_index + 1}
    given |= {"url": file.url, "data": file.content and data_url(file)}
    return {key: value for key, value in given.items() if value}


def describe_config(config: RunConfig) -> tuple[dict[str, Any], dict[str, Any]]:
    """A result file's `run.config` and `run.agent`. A secret shows as its `${NAME}`."""
    described = written_form(config)
    return described, described.pop("agent", {})


def written_form(message: Message, *, shows_unset: bool = True) -> dict[str, Any]:
    """`shows_unset` applies to the message's own fields, and not to those of the messages in it."""
    values = {field.name: value for field, value in message.ListFields()}
    written: dict[str, Any] = {"type": "function"} if isinstance(message, Tool) else {}
    for name, key, _, _, convert, unset, inline, under in written_fields(message.DESCRIPTOR):
        if name not in values:
            if unset and shows_unset:
                written[key] = unset[0] if unset[0] is None else copy(unset[0])
        elif inline:
            written |= convert(values[name]) or {}
        elif under:
            written.setdefault(under, {})[key] = convert(values[name])
        else:
            written[key] = convert(values[name])
    return written


@cache
def written_fields(descriptor: Any) -> tuple[WrittenField, ...]:
    """The fields of a message that have a written value, in the order in which they are written."""
    fields: list[WrittenField] = []
    for field in descriptor.fields:
        form = field.GetOptions().Extensions[options_pb2.written]
        if not form.absent:
            key = form.key or field.name.removesuffix("_json")
            unset = (json.loads(form.unset),) if form.unset else ()
            index = [it.name for it in fields].index(form.after) + 1 if form.after else len(fields)
            fields.insert(
                index,
                WrittenField(field.name, key, field, form, _converter(field), unset, form.inline, form.under),
            )
    return tuple(fields)


def is_map(field: Any) -> bool:
    return bool(field.message_type and field.message_type.GetOptions().map_entry)


def _converter(field: Any) -> Callable[[Any], Any]:
    if is_map(field):
        return lambda entries: dict(sorted(entries.items()))
    if field.message_type:
        return (lambda items: [written_form(it) for it in items]) if is_repeated(field) else written_form
    if field.name.endswith("_json"):
        return lambda text: json.loads(text or "null")
    return list if is_repeated(field) else lambda value: value
