"""Parts a model's thoughts from its speech, where both are in one text. Time is linear in its length."""

import json
import re
from functools import cache

_NAMES = r"(?:\w{1,12}:)?(?:think|thinking|thoughts?|reasoning|scratchpad|inner_monologue)"
_OPENING = (
    rf"<{_NAMES}(?:\s[^<>\n]{{0,80}})?>|◁think▷|(?-i:\[THINK\])|<\|(?:begin_of_thought|start_thinking)\|>"
    r"|<\|channel>thought|(?:<\|start\|>assistant)?<\|channel\|>analysis<\|message\|>"
)
_CLOSING = (
    rf"</{_NAMES}\s?>|◁/think▷|(?-i:\[/THINK\])|<\|(?:end_of_thought|end_thinking)\|>|<channel\|>"
    r"|(?:<\|end\|>)?(?:<\|start\|>assistant)?<\|channel\|>final<\|message\|>"
)
# Code is passed over, since a tag in it is an example. A fence that never closes is not code.
_CODE = r"```(?:[^`]|`(?!``))*+```|`[^`\n]*+`"
# What such models put around the speech that follows.
_FRAMING = r"<\|(?:begin_of_solution|end_of_solution|START_RESPONSE|END_RESPONSE|return|end)\|>"
_QUOTES = ('""', "''", "“”", "‘’", "«»", "``")


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    tags = rf"(?P<opening>{_OPENING})|(?P<closing>{_CLOSING})"
    return re.compile(rf"{tags}|{_CODE}", re.IGNORECASE), re.compile(tags, re.IGNORECASE)


def split_thoughts(text: str) -> tuple[str, str]:
    """The speech and the thoughts. Text with no thoughts comes back unchanged.

    A closing tag with no opening one ends a thought that the model's template began, and an opening tag
    that never closes begins one that was cut off. A tag that is only spoken of is speech.
    """
    if not ("<" in text or "THINK]" in text or "◁" in text) or _is_json(text):
        return text, ""
    outside, inside = _patterns()
    speech: list[str] = []
    thoughts: list[str] = []
    start = place = 0
    was_named = False
    while found := outside.search(text, place):
        place = found.end()
        if not found.lastgroup:
            continue
        is_opening = found.lastgroup == "opening"
        if _is_mentioned(text, found) or (was_named and not is_opening):
            was_named = is_opening
            continue
        was_named = False
        speech.append(text[start : found.start()])
        if is_opening:
            end, place = _end_of_thought(text, found, inside)
            thoughts.append(text[found.end() : end])
        else:
            thoughts += speech
            speech.clear()
        start = place
    if not thoughts:
        return text, ""
    speech.append(text[start:])
    said = re.sub(_FRAMING, "", "".join(speech)).strip()
    return said, "\n\n".join(filter(None, map(str.strip, thoughts)))


def _end_of_thought(text: str, opening: re.Match[str], tags: re.Pattern[str]) -> tuple[int, int]:
    """Where its words end, and where speech goes on. Other kinds of tag may be nested in it."""
    name = _name(opening[0])
    for found in tags.finditer(text, opening.end()):
        if found.lastgroup == "closing" and _name(found[0]) == name and not _is_quoted(text, found):
            return found.span()
    return len(text), len(text)


def _name(tag: str) -> str:
    """`think` and `thinking` are one name, since models mix them up."""
    found = re.match(r"</?(?:\w+:)?(\w{3})", tag)
    return found[1].lower()[:2] if found and "|" not in tag else ""


def _is_mentioned(text: str, tag: re.Match[str]) -> bool:
    before, after = text[max(tag.start() - 2, 0) : tag.start()], text[tag.end() : tag.end() + 8]
    if _is_quoted(text, tag):
        return True
    is_in_sentence = before[:1].isalnum() and before[1:] == " "
    if tag.lastgroup == "closing":
        return is_in_sentence and after.startswith((" tag", " token", " marker", ".", ","))
    return (
        is_in_sentence
        and after[:1] in ("", " ", ".", ",", ";", ":", "?", ")")
        and not _closes_soon(text, tag)
    )


def _closes_soon(text: str, opening: re.Match[str]) -> bool:
    """Whether a thought follows, as against "<think> and </think>" or no closing tag at all."""
    found = _patterns()[1].search(text, opening.end())
    if not found or found.lastgroup != "closing" or _is_mentioned(text, found):
        return False
    return len(text[opening.end() : found.start()].split()) > 1


def _is_quoted(text: str, tag: re.Match[str]) -> bool:
    around = text[max(tag.start() - 1, 0) : tag.start()] + text[tag.end() : tag.end() + 1]
    # The mark before it must open a quotation, and not end one.
    outside = text[max(tag.start() - 2, 0) : max(tag.start() - 1, 0)]
    return around in _QUOTES and outside.strip() in ("", "(")


def _is_json(text: str) -> bool:
    """A tag in one of its strings is data."""
    if not text.lstrip().startswith(("{", "[")):
        return False
    try:
        json.loads(text, strict=False)
    except (ValueError, RecursionError):
        return False
    return True
