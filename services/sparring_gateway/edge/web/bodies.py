"""Reads and writes the messages in a body: envelopes, base64 and JSON. It holds one message at a time."""

import asyncio
import base64
import binascii
import struct
from collections.abc import AsyncIterator
from typing import Any

import orjson
from google.protobuf import json_format
from google.protobuf.message import Message
from grpc import StatusCode

from sparring_gateway.edge.failure import Failure
from sparring_gateway.edge.settings import LARGEST_REQUEST_BYTES
from sparring_runtime.hosting.refusals import Refusal

# Flags, then the length. Connect and gRPC-Web share it.
_ENVELOPE = struct.Struct(">BI")
# A larger message is converted off the event loop.
_QUICK_BYTES = 2**16


def envelope(data: bytes, flags: int = 0) -> bytes:
    return _ENVELOPE.pack(flags, len(data)) + data


async def whole(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    body = bytearray()
    async for chunk in chunks:
        body += chunk
        _check_size(len(body))
    yield bytes(body)


async def enveloped(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    held = bytearray()
    async for chunk in chunks:
        held += chunk
        while len(held) >= _ENVELOPE.size:
            flags, size = _ENVELOPE.unpack_from(held)
            if flags:
                raise Failure(StatusCode.INVALID_ARGUMENT, "each message needs an envelope with no flags set")
            _check_size(size)
            if len(held) < (end := _ENVELOPE.size + size):
                break
            yield bytes(held[_ENVELOPE.size : end])
            del held[:end]
    if held:
        raise Failure(StatusCode.INVALID_ARGUMENT, "the body ends in the middle of a message")


async def from_base64(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    """Each message may have padding of its own."""
    held = b""
    async for chunk in chunks:
        held += chunk
        cut = len(held) - len(held) % 4
        ready, held = held[:cut], held[cut:]
        try:
            for piece in filter(None, ready.split(b"=")):
                yield base64.b64decode(piece + b"=" * (-len(piece) % 4), validate=True)
        except binascii.Error:
            raise Failure(StatusCode.INVALID_ARGUMENT, "the body is not base64") from None
    if held:
        raise Failure(StatusCode.INVALID_ARGUMENT, "the body's base64 is cut short")


def _check_size(size: int) -> None:
    if size > LARGEST_REQUEST_BYTES:
        limit = LARGEST_REQUEST_BYTES // 2**20
        raise Failure(StatusCode.RESOURCE_EXHAUSTED, f"a request message may have at most {limit} MiB")


async def from_json(kind: type[Message], data: bytes) -> bytes:
    is_small = len(data) < _QUICK_BYTES
    return _from_json(kind, data) if is_small else await asyncio.to_thread(_from_json, kind, data)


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
