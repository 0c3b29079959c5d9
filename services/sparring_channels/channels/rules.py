"""What a channel may be. Pure. No refusal quotes a credential."""

import re
from collections.abc import Sequence
from copy import copy

from sparring.v1.channel_service_pb2 import Channel, ChannelConfig
from sparring_channels.networks import NETWORKS
from sparring_runtime.hosting.refusals import invalid

_LONGEST_NAME = 100
_CONFIG = tuple(field.name for field in ChannelConfig.DESCRIPTOR.fields)
_EDITABLE = ("name", "enabled", "restricted", "live_tools", *(f"config.{name}" for name in _CONFIG))
_FIXED = ("type", "agent_id")
_REFERENCE = re.compile(r"\$\{[A-Za-z_][A-Za-z0-9_]*\}")


def is_reference(text: str) -> bool:
    return bool(_REFERENCE.fullmatch(text))


def new_channel(given: Channel) -> Channel:
    if given.type not in NETWORKS:
        raise invalid("channel.type", f"must be one of {', '.join(NETWORKS)}")
    if not given.agent_id:
        raise invalid("channel.agent_id", "is missing; give an agent's id or slug")
    return edited(Channel(type=given.type, agent_id=given.agent_id), given, _EDITABLE)


def edited(previous: Channel, given: Channel, paths: Sequence[str]) -> Channel:
    """`paths` is an update mask. Output fields in it are passed over."""
    channel = copy(previous)
    for path in _expanded(given, paths):
        if path in _FIXED and getattr(given, path) not in ("", getattr(previous, path)):
            raise invalid(f"channel.{path}", "cannot be changed; add another channel")
        if path == "enabled":
            channel.enabled = given.enabled or not given.HasField("enabled")
        elif path.startswith("config."):
            name = path.removeprefix("config.")
            setattr(channel.config, name, getattr(given.config, name).strip())
        elif path in _EDITABLE:
            setattr(channel, path, getattr(given, path))
    channel.name = channel.name.strip()
    if not (0 < len(channel.name) <= _LONGEST_NAME and channel.name.isprintable()):
        raise invalid("channel.name", f"must be 1 to {_LONGEST_NAME} characters, on one line")
    _check_config(channel)
    return channel


def _expanded(given: Channel, paths: Sequence[str]) -> list[str]:
    if list(paths) == ["*"]:
        return [*_EDITABLE, *_FIXED]
    if not paths:
        named = [field.name for field, _ in given.ListFields() if field.name != "config"]
        return named + [f"config.{field.name}" for field, _ in given.config.ListFields()]
    for path in paths:
        if path not in _EDITABLE and path not in Channel.DESCRIPTOR.fields_by_name:
            raise invalid("update_mask", f'"{path}" is not a field of Channel')
    return [*paths, *(f"config.{name}" for name in _CONFIG if "config" in paths)]


def _check_config(channel: Channel) -> None:
    fields = NETWORKS[channel.type].fields
    for name in _CONFIG:
        value, place = getattr(channel.config, name), f"channel.config.{name}"
        if (field := fields.get(name)) is None:
            if value:
                raise invalid(place, f"is not a setting of a {channel.type} channel")
        elif not value:
            raise invalid(place, f"is missing; give {field.meaning}")
        elif not (field.accepts(value) or (field.is_secret and is_reference(value))):
            raise invalid(place, f"does not look like {field.meaning}")
