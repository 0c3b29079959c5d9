"""Measures what a client sends on each HTTP/2 stream, on its way to the gRPC server.

gRPC has one size limit for all its methods, and holds a whole message before a handler sees any of it. So a
handler that needs no key learns here what is coming. A header that is added to each request names its stream.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass

STREAM_HEADER = "x-sparring-stream"

_PREFACE_BYTES, _FRAME_HEAD_BYTES, _MESSAGE_HEAD_BYTES = 24, 9, 5
_DATA, _HEADERS, _RST_STREAM, _CONTINUATION = 0, 1, 3, 9
_END_HEADERS, _PADDED = 0x4, 0x8
# The most that deflate can make of one byte.
_MOST_INFLATED = 1032
_MOST_STREAMS = 4096
# HPACK's literal field that is never indexed, so that the connection's table stays as the client knows it.
_FIELD_NAME = bytes([0x10, len(STREAM_HEADER)]) + STREAM_HEADER.encode()


@dataclass(slots=True)
class Upload:
    """What one stream has sent or announced."""

    total: int = 0
    # Once it is inflated, at the worst.
    largest_message: int = 0
    on_growth: Callable[[], None] | None = None
    is_refused: bool = False
    _head: bytes = b""
    _to_come: int = 0

    def add(self, data: memoryview) -> None:
        self.total += len(data)
        while len(data) > self._to_come:
            data, wanted = data[self._to_come :], _MESSAGE_HEAD_BYTES - len(self._head)
            self._head, data, self._to_come = self._head + data[:wanted], data[wanted:], 0
            if len(self._head) == _MESSAGE_HEAD_BYTES:
                self._to_come = int.from_bytes(self._head[1:])
                size = self._to_come * (_MOST_INFLATED if self._head[0] else 1)
                self.largest_message, self._head = max(self.largest_message, size), b""
        self._to_come -= len(data)
        if self.on_growth:
            self.on_growth()


class FrameMeter:
    """One connection's. It blanks what was refused, and leaves bad frames to the server."""

    def __init__(self) -> None:
        self.name = secrets.token_hex(8)
        self.uploads: dict[int, Upload] = {}
        self._last_stream = 0
        # The stream whose first headers are not complete yet.
        self._opening = 0
        self._head = b""
        # Of the frame that is passing.
        self._left, self._padding = _PREFACE_BYTES, 0
        self._upload: Upload | None = None
        self._is_padded = False
        self._after = b""

    def feed(self, received: bytes) -> bytes:
        """What to pass on."""
        data, passed = memoryview(received), []
        while data:
            if self._left:
                part, data = data[: self._left], data[self._left :]
                self._measure(part)
                self._left -= len(part)
                # Or gRPC would inflate it, in the moment before the call ends.
                passed.append(
                    memoryview(bytes(len(part))) if self._upload and self._upload.is_refused else part
                )
            else:
                wanted = _FRAME_HEAD_BYTES - len(self._head)
                self._head, data = self._head + data[:wanted], data[wanted:]
                if len(self._head) < _FRAME_HEAD_BYTES:
                    break
                passed.append(memoryview(self._begin_frame()))
            if self._after and not self._left:
                passed.append(memoryview(self._after))
                self._after = b""
        return b"".join(passed)

    def _begin_frame(self) -> bytes:
        head, self._head = self._head, b""
        kind, flags, stream = head[3], head[4], int.from_bytes(head[5:]) & 0x7FFFFFFF
        self._left, self._padding = int.from_bytes(head[:3]), 0
        self._upload = self.uploads.get(stream) if kind == _DATA else None
        self._is_padded = bool(flags & _PADDED)
        if kind == _HEADERS and stream > self._last_stream:
            self._last_stream = self._opening = stream
            self.uploads[stream] = Upload()
            if len(self.uploads) > _MOST_STREAMS:
                self._forget(next(iter(self.uploads)))
        elif kind == _RST_STREAM and stream in self.uploads:
            self._forget(stream)
        if kind in (_HEADERS, _CONTINUATION) and stream == self._opening and flags & _END_HEADERS:
            value = f"{self.name}/{stream}".encode()
            field = _FIELD_NAME + bytes([len(value)]) + value
            self._after = len(field).to_bytes(3) + bytes([_CONTINUATION, _END_HEADERS]) + head[5:] + field
            self._opening = 0
            return head[:4] + bytes([flags & ~_END_HEADERS]) + head[5:]
        return head

    def _measure(self, part: memoryview) -> None:
        if self._upload is None:
            return
        left = self._left
        if self._is_padded:
            self._is_padded, self._padding, part, left = False, part[0], part[1:], left - 1
        self._upload.add(part[: max(0, left - self._padding)])

    def _forget(self, stream: int) -> None:
        """What can no longer be measured is taken to be too much."""
        upload = self.uploads.pop(stream)
        upload.largest_message = 2**32
        if upload.on_growth:
            upload.on_growth()
