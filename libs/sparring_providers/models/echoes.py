"""The keys that came back in one job. Until the job's record is written, each has a numbered placeholder.

A model that is handed `***key1***` and repeats it has thereby said the key, and a check can still tell.
"""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

from sparring_providers.models.masking import HIDDEN, Mask, part_spans, replace_spans
from sparring_runtime.text import map_strings

_PLACEHOLDER = re.compile(r"\*\*\*key\d{1,6}\*\*\*")
_FILE = re.compile(r"data:[a-z/]+;base64,[A-Za-z0-9+/=]+")
_EXPLANATION = (
    "\n\nA marker such as ***key1*** stands for a key or a header's value that was written out in full at "
    "that place, and is withheld from you alone. The same marker stands for the same value."
)


class Echoes:
    def __init__(self, *, is_judging: bool = False) -> None:
        # The judge works on the keys themselves, so they are masked on their way out.
        self.is_judging = is_judging
        self.keys: dict[str, str] = {}
        self._placeholders: dict[str, str] = {}

    def placeholder_for(self, key: str) -> str:
        if key not in self._placeholders:
            self._placeholders[key] = f"{HIDDEN}key{len(self.keys) + 1}{HIDDEN}"
            self.keys[self._placeholders[key]] = key
        return self._placeholders[key]

    def placeholders_in(self, text: str) -> Iterator[re.Match[str]]:
        return (found for found in _PLACEHOLDER.finditer(text) if found[0] in self.keys)

    def without_parts(self, text: str, mark: Callable[[str], str]) -> str:
        """Also without what is left of a key that a quotation has cut."""
        text = Mask.of(frozenset(self._placeholders), 1).over_text(text, mark)
        for key in list(self._placeholders):
            text = replace_spans(text, ((*span, mark(key)) for span in part_spans(text, key)))
        return text


current_echoes: ContextVar[Echoes | None] = ContextVar("echoes", default=None)


def placeholder_for(key: str) -> str:
    """Outside a job, as in a live chat, nothing will ask for the key again."""
    echoes = current_echoes.get()
    return echoes.placeholder_for(key) if echoes else HIDDEN


def with_keys(value: Any, may_see: Callable[[str], bool] = lambda _: True) -> Any:
    """Text or parsed JSON with the key in place of each placeholder."""
    echoes = current_echoes.get()
    if not (echoes and echoes.keys):
        return value

    def key_of(found: re.Match[str]) -> str:
        key = echoes.keys.get(found[0])
        return key if key and may_see(key) else found[0]

    return map_strings(value, lambda text: _PLACEHOLDER.sub(key_of, text))


def messages_for_model(messages: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """What a judge may send to its provider. Any other messages have been masked already."""
    echoes = current_echoes.get()
    if not (echoes and echoes.is_judging and echoes.keys):
        return messages

    def hidden(text: str) -> str:
        # A few letters of a key would turn up in any long base64.
        return text if _FILE.fullmatch(text) else echoes.without_parts(text, placeholder_for)

    masked = [it | {"content": map_strings(it["content"], hidden)} for it in messages]
    if masked != messages and isinstance(masked[0]["content"], str):
        masked[0]["content"] += _EXPLANATION
    return masked


def as_json_text(key: str) -> str:
    """A key for the inside of a JSON string. One that was found in JSON is spelled so already."""
    with suppress(ValueError):
        json.loads(f'"{key}"')
        return key
    return json.dumps(key, ensure_ascii=False)[1:-1]
