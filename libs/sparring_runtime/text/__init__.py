"""Escapes the characters that protobuf and Postgres refuse, and reads and writes JSON.

Models emit lone surrogates, which protobuf and UTF-8 refuse. So text is *packed* where it enters: a lone
surrogate becomes U+FDD0 and its four hex digits. It is unpacked where it leaves. U+FDD0 is a noncharacter,
reserved for such use, and is itself packed the same way, so nothing is lost.
"""

import json
import re
from collections.abc import Callable
from typing import Any, Literal

import orjson

_MARK = "\ufdd0"
_UNSAFE = re.compile("[\ud800-\udfff\ufdd0]")
_PACKED = re.compile("\ufdd0(D[89A-F][0-9A-F]{2}|FDD0)")
_UNSAFE_ESCAPE = re.compile(r"\\u(?:[dD][89a-fA-F]|[fF][dD][dD]0)")
_PACKED_BYTES = re.compile(_PACKED.pattern.encode())
_MARK_BYTES = _MARK.encode()
_compact = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def pack(text: str) -> str:
    """Outside text, made fit for a protobuf string. Apply it once only."""
    return text if text.isascii() else _UNSAFE.sub(lambda found: f"{_MARK}{ord(found[0]):04X}", text)


def unpack(text: str) -> str:
    """The text exactly as it came, which may not be encodable."""
    return _PACKED.sub(lambda found: chr(int(found[1], 16)), text) if _MARK in text else text


def readable(text: str) -> str:
    """Packed text with U+FFFD for each lone surrogate, for readers that would refuse one."""
    return _PACKED.sub("\ufffd", text) if _MARK in text else text


def pack_json(value: Any) -> Any:
    """`pack` for every string and key of a parsed JSON value."""
    return map_strings(value, pack)


def unpack_json(value: Any) -> Any:
    """`unpack` for every string and key of a parsed JSON value."""
    return map_strings(value, unpack)


def load_json(raw: bytes | str) -> Any:
    """Parse JSON from outside, with its strings packed. Raises ValueError, also for endless nesting."""
    text = raw.decode(json.detect_encoding(raw), "surrogatepass") if isinstance(raw, bytes) else raw
    try:
        value = json.loads(text)
        unsafe = _UNSAFE_ESCAPE.search(text) or (not text.isascii() and _UNSAFE.search(text))
        return pack_json(value) if unsafe else value
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None


def json_text(value: Any) -> str:
    """Compact JSON that stays packed, for a `*_json` field. Plain `json.loads` reads it back."""
    return _compact(value)


def dump_json(value: Any, indent: Literal[2] | None = None) -> bytes:
    """UTF-8 JSON for the outside, with each packed character restored as an escape."""
    try:
        data = orjson.dumps(value, option=orjson.OPT_INDENT_2 if indent else 0)
    except TypeError:
        # orjson is ten times as fast, but refuses huge integers and text that was never packed.
        data = json.dumps(value, ensure_ascii=False, indent=indent).encode("utf-8", "backslashreplace")
    if data.isascii() or _MARK_BYTES not in data:
        return data
    return _PACKED_BYTES.sub(lambda found: b"\\u" + found[1].lower(), data)


def map_strings(value: Any, change: Callable[[str], str]) -> Any:
    """A parsed JSON value with `change` made to every string and key."""
    if isinstance(value, str):
        return change(value)
    if isinstance(value, dict):
        return {map_strings(key, change): map_strings(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [map_strings(item, change) for item in value]
    return value
