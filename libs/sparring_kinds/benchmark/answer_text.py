"""Reads numbers and words out of what a model wrote."""

import re
import unicodedata
from typing import Any

from sparring_runtime.text import json_text, load_json

_NUMBER = re.compile(
    r"(?<![\w.])(?P<sign>[-−])?[$€£]?(?P<digits>\d++(?:[.,]\d++)*+|\.\d++)(?P<power>[eE][-+]?\d{1,3}\b)?"
    r"(?:/(?P<under>\d++))?"
)
_THOUSANDS = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_WRAPPING = " \"'`*_.,;:!?()[]“”‘’«»。"
_ROUNDING = 1e-12


def numbers_in(text: str) -> list[float]:
    """Each distinct one. `1,234.5`, `1.234,5`, `3,5` and `3/4` are each one number; `1,234` is 1234."""
    found: list[float] = []
    for match in _NUMBER.finditer(text):
        values = [float(it + (match["power"] or "")) for it in _plain(match["digits"])]
        values[0] *= -1 if match["sign"] else 1
        if match["under"] and float(match["under"]):
            values[-1] /= float(match["under"])
        found += values
    return list(dict.fromkeys(found))


def _plain(digits: str) -> list[str]:
    """Several, when the marks can only be those of a list or a date."""
    if "," not in digits and digits.count(".") < 2:
        return [digits]
    if any(pattern.fullmatch(digits) for pattern in _THOUSANDS.values()):
        return [re.sub("[.,]", "", digits)]
    point = max(digits.rfind("."), digits.rfind(","))
    whole, other = digits[:point], "." if digits[point] == "," else ","
    if whole.isdecimal() or _THOUSANDS[other].fullmatch(whole):
        return [f"{whole.replace(other, '')}.{digits[point + 1 :]}"]
    return re.split("[.,]", digits)


def is_within(number: float, wanted: float, tolerance: float) -> bool:
    # In floating point, 3.01 - 3 is not quite 0.01.
    return abs(number - wanted) <= tolerance + _ROUNDING * abs(wanted)


def folded(text: str) -> str:
    """The same for any letter case, spacing, and way to write an accent."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def bare(text: str) -> str:
    """Folded, and without the quotation marks, emphasis and full stop around it."""
    plain = folded(text)
    return plain.strip(_WRAPPING) or plain


def excerpt(text: str, width: int = 80) -> str:
    return json_text(text if len(text) <= width else f"{text[: width - 3]}...")


def json_object(text: str) -> dict[str, Any] | None:
    try:
        value = load_json(text)
    except ValueError:
        return None
    return value if isinstance(value, dict) else None
