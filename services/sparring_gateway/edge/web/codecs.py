"""Between the protobuf that services speak and what a browser sends and reads."""

import asyncio
from typing import Any

import orjson
from google.protobuf import json_format
from google.protobuf.message import Message
from grpc import StatusCode

from sparring_runtime.hosting.refusals import Refusal

# A larger message is converted off the event loop.
_QUICK_BYTES = 2**16


async def from_json(kind: type[Message], data: bytes) -> bytes:
    return (
        _from_json(kind, data)
        if len(data) < _QUICK_BYTES
        else await asyncio.to_thread(_from_json, kind, data)
    )


async def to_json(kind: type[Message], data: bytes) -> bytes:
    return _to_json(kind, data) if len(data) < _QUICK_BYTES else await asyncio.to_thread(_to_json, kind, data)


def _from_json(kind: type[Message], data: bytes) -> bytes:
    try:
        value: Any = orjson.loads(data)
        if not isinstance(value, dict):
            raise ValueError("it must be an object")
        return json_format.ParseDict(value, kind()).SerializeToString()
    except (json_format.Error, ValueError, TypeError) as error:
        cause = " ".join(str(error).split())
        raise Refusal(StatusCode.INVALID_ARGUMENT, f"the request's JSON is wrong: {cause}") from None


def _to_json(kind: type[Message], data: bytes) -> bytes:
    return orjson.dumps(json_format.MessageToDict(kind.FromString(data)))
