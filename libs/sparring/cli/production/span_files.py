"""Reads a file of OTLP exports, as a collector's file exporter writes it."""

import gzip
import io
import json
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

from sparring.errors import BadInput

LARGEST_EXPORT = 16 * 2**20
_LENGTH = struct.Struct(">I")


class Export(NamedTuple):
    place: str
    format: str
    data: bytes


def exports_in(path: Path) -> Iterator[Export]:
    """JSON, JSON Lines, one protobuf message, or several behind their lengths; each may be gzipped."""
    try:
        with (
            path.open("rb") as raw,
            gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw as file,
        ):
            start = file.peek(64)
            # A protobuf message begins with a line feed, and its length may be that of a brace.
            if start[:1] not in b"\0\n" or start.lstrip().startswith((b'{"', b"{\n ", b"{\r\n", b"{ ")):
                yield from _json(path, io.TextIOWrapper(file, json.detect_encoding(start), newline="\n"))
            elif start[:1] == b"\n":
                yield Export(str(path), "protobuf", _within_limit(path, file.read(LARGEST_EXPORT + 1)))
            else:
                yield from _behind_lengths(path, file)
    except UnicodeError:
        raise BadInput(f"{path}: is neither JSON in UTF-8 nor OTLP's protobuf") from None
    except (OSError, EOFError, zlib.error) as error:
        raise BadInput(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _json(path: Path, file: IO[str]) -> Iterator[Export]:
    is_first, number = True, 0
    while line := file.readline(LARGEST_EXPORT + 1):
        number += 1
        if not line.strip():
            continue
        # A document that is spread over lines opens on its first.
        if is_first and line.rstrip().endswith(("{", "[")):
            line += file.read(LARGEST_EXPORT)
        is_first = False
        yield Export(f"{path}:{number}", "json", _within_limit(path, line.encode()))


def _behind_lengths(path: Path, file: gzip.GzipFile | IO[bytes]) -> Iterator[Export]:
    number = 0
    while head := file.read(_LENGTH.size):
        number += 1
        size = _LENGTH.unpack(head.ljust(_LENGTH.size, b"\xff"))[0]
        if size > LARGEST_EXPORT or len(data := file.read(size)) < size:
            raise BadInput(f"{path}: export {number} is cut short, or the file is not OTLP")
        yield Export(f"{path}: export {number}", "protobuf", data)


def _within_limit(path: Path, data: bytes) -> bytes:
    if len(data) > LARGEST_EXPORT:
        raise BadInput(f"{path}: an export may have at most 16 MiB; write one to a line, as JSON Lines")
    return data
