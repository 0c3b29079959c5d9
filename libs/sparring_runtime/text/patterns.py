r"""Users' regular expressions. They run on RE2, in time linear in the text, so none can hang a run.

RE2's `\b`, `\w` and `\s` know only ASCII. So for other text, each character is written between two copies of
an ASCII one of its kind ("é" becomes "aéa"), and the pattern is rewritten to read three characters for one.
RE2 then finds word boundaries between the copies.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from unicodedata import category

import re2

from sparring_runtime.text import readable
from sparring_runtime.text.normal_form import comparable

Matcher = Callable[[str], bool]

_ANY = "(?s:.)"
_ESCAPE = r"\\(?:[pPx]\{[^}]*\}|[pP].|x..|[0-7]{1,3}|.)"
_TOKEN = re.compile(
    rf"""(?P<syntax> \(\?P?<[^>]*> | \(\?[a-zA-Z-]*[:)] | \{{\d+(?:,\d*)?\}} | [()|*+?^$] | \\[AbBz] )
       | \\Q (?P<quoted> .*? ) (?: \\E | \Z )
       | \[ (?P<negated> \^? ) (?P<members> \]? (?: \[:\^?\w+:\] | {_ESCAPE} | [^]] )* ) \]
       | {_ESCAPE} | .""",
    re.VERBOSE | re.DOTALL,
)
_MEMBER = re.compile(_ESCAPE, re.DOTALL)
_WORDS_AND_SPACES = (r"\w", r"\W", r"\s", r"\S")
_SPACES = (r"\s", r"\S")


@lru_cache(maxsize=256)
def compile_pattern(pattern: str, *, ignore_case: bool = False, ascii_words: bool = False) -> Matcher:
    r"""A test for the pattern anywhere in packed text. Raises ValueError with RE2's reason for refusing it.

    With `ascii_words`, `\w` keeps to ASCII, as JSON Schema requires.
    """
    pattern = comparable(readable(pattern))
    plain = _compile(pattern, ignore_case)
    widened = _SPACES if ascii_words else _WORDS_AND_SPACES
    if not any(escape in pattern for escape in (r"\b", r"\B", *widened)):
        return lambda text: plain(comparable(readable(text)))
    body = _TOKEN.sub(lambda token: _tripled_token(token, widened), pattern)
    tripled = _compile(rf"\A(?s:...)*?(?:{body})", ignore_case)

    def matches(text: str) -> bool:
        return plain(text) if text.isascii() else tripled(comparable(readable(text)).translate(_Tripled()))

    return matches


def _compile(pattern: str, ignore_case: bool) -> Matcher:
    options = re2.Options()
    options.case_sensitive = not ignore_case
    options.never_capture = True
    options.log_errors = False
    try:
        compiled = re2.compile(pattern.encode(), options)
    except re2.error as error:
        cause = error.args[0]
        raise ValueError(cause.decode(errors="replace") if isinstance(cause, bytes) else cause) from None
    return lambda text: compiled.search(text.encode()) is not None


def _tripled_token(token: re.Match[str], widened: tuple[str, ...]) -> str:
    if token["syntax"]:
        return token[0]
    if token["quoted"] is not None:
        return "".join(rf"(?:{_ANY}\x{{{ord(it):x}}}{_ANY})" for it in token["quoted"])
    if token[0] in widened:
        return f"(?:{token[0]}{_ANY}{_ANY})"
    members = token["members"] or ""
    kinds = "".join(it for it in _MEMBER.findall(members) if it in widened)
    if not kinds:
        return f"(?:{_ANY}{token[0]}{_ANY})"
    # An empty class takes their place, so that their neighbours form no range.
    others = _MEMBER.sub(lambda found: r"\P{Any}" if found[0] in widened else found[0], members)
    if token["negated"]:
        return f"(?:[^{kinds}][^{others}]{_ANY})"
    return f"(?:[{kinds}]{_ANY}{_ANY}|{_ANY}[{others}]{_ANY})"


class _Tripled(dict[int, str]):
    """A table for `str.translate` that fills itself."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        if character.isascii():
            kind = character
        elif character.isalnum() or (category(character) in ("Mn", "Mc") and not 0xFE00 <= code <= 0xFE0F):
            # Vowel signs and accents belong to their word. The selector that follows an emoji does not.
            kind = "a"
        else:
            kind = " " if character.isspace() else "-"
        self[code] = kind + character + kind
        return self[code]
