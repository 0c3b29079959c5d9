"""Replaces personal details with stand-ins of the same form. One value always gets the same one. Pure."""

import ipaddress
import re
from collections.abc import Callable, Iterable
from typing import Any

_NAME = r"[^\W\d_]+(?:['’-][^\W\d_]+)*"
_INTRODUCTION = re.compile(
    rf"\b(?:(?P<sure>my (?:\w+ )?name is|my name['’]s|name:)|i am|i['’]m|this is|call me"
    r"|mr\.?|mrs\.?|ms\.?|dr\.?"
    rf"|regards,)\s+(?=(?P<words>{_NAME}(?: {_NAME}){{0,2}}))",
    re.I,
)
# Capitalised after "I am" or "this is", and no name.
_NOT_NAMES = re.compile(
    r"(?i)i|i['’].*|a|an|the|not|so|very|on|in|at|sorry|sure|ok|okay|urgent|still|just|back"
)
_NAME_KEY = re.compile(
    r"(?i)(first|last|full|given|family|middle|sur|customer|user|contact|holder)[_ -]?name|customer"
)
_PRIVATE_KEY = re.compile(
    r"(?i).*(street|address(_?line)?_?\d?|birth_?(da(te|y))?|password|passport|post(al)?_?code)"
    r"|dob|zip(_?code)?|line_?\d"
)
_CONTACT_KEY = re.compile(r"(?i).*(mail|phone|address).*")
_DETAILS = re.compile(
    r"(?P<email>(?<![\w.+%-])[\w.+%-]+(?:'\w+)?@[\w-]+(?:\.[\w-]+)+)"
    r"|(?P<uuid>\b[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}\b)"
    r"|(?P<iban>\b[A-Za-z]{2}\d\d(?:[A-Za-z0-9]{11,30}|(?: [A-Z0-9]{4}){2,7}(?: [A-Z0-9]{1,3})?)\b)"
    r"|(?P<date>(?<![\d-])(?:\d{4}-[01]\d-[0-3]\d|[0-3]?\d[./-][0-3]?\d[./-](?:19|20)\d\d)(?![\d-])"
    r"(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?)"
    r"|(?P<ip>(?<![\w.])(?:\d{1,3}\.){3}\d{1,3}(?!\.?\d)|(?<![\w:])(?:[0-9a-fA-F]{0,4}:){2,7}[0-9a-fA-F]{1,4}\b)"
    r"|(?P<amount>(?<![\d.])\d+\.\d\d?(?!\.?\d)|(?<=[$€£])\d+)"
    r"|(?P<number>\d(?:(?:[ .-]| ?\(|\) ?)?\d){5,})"
)
_SHORTEST_SPACED, _PHONE_DIGITS, _LONGEST_PHONE = 7, 9, 15


class Mask:
    """Show it everything with `learn` first, since a name may be used before it is introduced."""

    def __init__(self, names: Iterable[str] = (), literals: Iterable[str] = ()) -> None:
        # By kind, each value's number.
        self._seen: dict[str, dict[str, int]] = {}
        self._words: dict[str, str] = {}
        self._pattern: re.Pattern[str] | None = None
        self._only_known = False
        for name in names:
            self._note_name(name)
        for literal in literals:
            self._note(literal, "other")

    @property
    def counts(self) -> dict[str, int]:
        return {kind: len(values) for kind, values in self._seen.items() if values}

    def learn(self, value: Any, *, is_said: bool = False) -> None:
        """From what the user said, or from parsed JSON."""
        if isinstance(value, str) and is_said:
            for found in _INTRODUCTION.finditer(value):
                for place, word in enumerate(found["words"].split()):
                    is_name = word.istitle() or (word[0].isupper() and not word.isupper())
                    if _NOT_NAMES.fullmatch(word) or not (is_name or (found["sure"] and not place)):
                        break
                    self._note(word, "name")
        elif isinstance(value, list):
            for item in value:
                self.learn(item)
        elif isinstance(value, dict):
            is_person = any(map(_CONTACT_KEY.fullmatch, value))
            for key, item in value.items():
                is_name_key = _NAME_KEY.fullmatch(key) or (is_person and key.lower() == "name")
                for part in item if isinstance(item, list) else [item]:
                    if is_name_key and isinstance(part, str):
                        self._note_name(part)
                    elif _PRIVATE_KEY.fullmatch(key) and type(part) in (str, int):
                        self._note(str(part), "other")
                    else:
                        self.learn(part)

    def text(self, text: str) -> str:
        pieces, end = [], 0
        for start, stop, stand_in in self._replacements(text):
            pieces += [text[end:start], stand_in]
            end = stop
        return "".join(pieces) + text[end:]

    def json(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {_DETAILS.sub(self._detail, key): self.json(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.json(item) for item in value]
        if isinstance(value, int) and not isinstance(value, bool):
            return masked_number(value, self.text)
        return self.text(value) if isinstance(value, str) else value

    def close(self) -> None:
        """From here on, masks only the values that it has masked before."""
        self._only_known = True

    def _replacements(self, text: str) -> list[tuple[int, int, str]]:
        """Where two overlap, the one that begins first, and then the longer."""
        if self._words and self._pattern is None:
            words = "|".join(map(re.escape, sorted(self._words, key=len, reverse=True)))
            self._pattern = re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])", re.I)
        found: list[tuple[re.Match[str], Callable[[re.Match[str]], str]]]
        found = [(it, self._detail) for it in _DETAILS.finditer(text)]
        found += [(it, self._word) for it in (self._pattern.finditer(text) if self._pattern else ())]
        chosen, end = [], 0
        for match, replace in sorted(found, key=lambda it: (it[0].start(), -it[0].end())):
            if match.start() >= end and (stand_in := replace(match)) != match[0]:
                chosen.append((match.start(), end := match.end(), stand_in))
        return chosen

    def _note_name(self, name: str) -> None:
        if "@" not in name:
            for word in re.findall(rf"\b{_NAME}\b", name):
                self._note(word, "name")

    def _note(self, text: str, kind: str) -> None:
        if len(text := text.strip()) > 1:
            self._words.setdefault(text.lower(), kind)
            self._pattern = None

    def _word(self, found: re.Match[str]) -> str:
        word = found[0].lower()
        kind = self._words.get(word, "other")
        if kind == "other" and (detail := _DETAILS.fullmatch(found[0])) and detail.lastgroup != "date":
            return self._detail(detail)
        number = self._number(kind, word)
        return f"{'Name' if kind == 'name' else 'Masked'}{number}" if number else found[0]

    def _number(self, kind: str, value: str) -> int:
        """0 for one that is to stay."""
        seen = self._seen.setdefault(kind, {})
        return seen.get(value, 0) if self._only_known else seen.setdefault(value, len(seen) + 1)

    def _detail(self, found: re.Match[str]) -> str:
        kind, text = found.lastgroup, found[0]
        if kind == "email" and (number := self._number(kind, text.lower())):
            return f"person{number}@example.com"
        if kind == "uuid" and (number := self._number("id", text.lower())):
            return f"00000000-0000-4000-8000-{number:012}"
        if kind == "ip" and _is_address(text) and (number := self._number(kind, text.lower())):
            return f"2001:db8::{number:x}" if ":" in text else f"192.0.{2 + number // 255}.{number % 255}"
        if kind == "iban":
            return self._iban(text)
        return self._digits(text) if kind == "number" else text

    def _iban(self, text: str) -> str:
        plain = text.replace(" ", "").upper()
        if _mod_97(plain[4:] + plain[:4]) != 1:
            return re.sub(r"\d(?: ?\d){5,}", lambda it: self._digits(it[0]), text)
        if not (number := self._number("iban", plain)):
            return text
        account = str(number).zfill(len(plain) - 4)
        return _in_layout_of(f"{plain[:2]}{98 - _mod_97(f'{account}{plain[:2]}00'):02}{account}", text)

    def _digits(self, text: str) -> str:
        digits = "".join(str(int(it)) for it in text if it.isdecimal())
        if 13 <= len(digits) <= 19 and _luhn(digits) == 0:
            if not (number := self._number("card", digits)):
                return text
            body = "4" + str(number).zfill(len(digits) - 2)
            return _in_layout_of(body + str(-_luhn(body + "0") % 10), text)
        if len(digits) > _LONGEST_PHONE and " " in text:
            # Several numbers in a row.
            head, _, tail = text.rpartition(" ")
            return f"{self._digits(head)} {self._digits(tail)}"
        if len(digits) < (6 if text.isdecimal() else _SHORTEST_SPACED):
            return text
        # A phone's number is the same with and without its country's code.
        own = digits[-_PHONE_DIGITS:] if len(digits) <= _LONGEST_PHONE else digits
        if not (number := self._number("number", own)):
            return text
        return _in_layout_of(digits[: -len(own)] + "555" + str(number).zfill(len(own) - 3), text)


def masked_number(number: int, mask: Callable[[str], str]) -> int | str:
    """It stays a number unless its stand-in is a word."""
    masked = mask(str(number))
    return int(masked) if masked.removeprefix("-").isdecimal() else masked


def _in_layout_of(characters: str, like: str) -> str:
    supply = iter(characters)
    return "".join(next(supply) if it.isalnum() else it for it in like) + "".join(supply)


def _luhn(digits: str) -> int:
    return sum(sum(divmod(int(it) * (1 + place % 2), 10)) for place, it in enumerate(reversed(digits))) % 10


def _mod_97(characters: str) -> int:
    return int("".join(str(int(it, 36)) for it in characters)) % 97


def _is_address(text: str) -> bool:
    try:
        ipaddress.ip_address(text)
    except ValueError:
        return False
    return True
