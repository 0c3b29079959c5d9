"""Tells a model's own decision from one that it only quotes from the conversation that it was shown.

An agent can write a verdict on itself. A judge that declines, and quotes it, has decided nothing.
"""

import json
import re

QUOTED = "its decision may be quoted from the conversation; give your own, with nothing around it"

_THINKING = re.compile(r"\A.*</(?:think|thinking|thought|reasoning)>", re.DOTALL)
_FENCE = re.compile(r"\A```\w*+|```\Z")
# Quoting changes white space, quotation marks, emphasis and escapes, and nothing that matters.
_WRAPPING = re.compile(r"\\++[nrt]|[\s\\\"'`*>\u2018\u2019\u201c\u201d]")
_DECISION = re.compile(r"(score|passed|winner|holds|sentiment)[:=](\d++|true|false|[a-z])")
# A shorter reply holds little but its decision, and may be the same as the agent's by chance.
_SHORTEST_COPY = 120


def is_quoted(reply: str, shown: str, key: str) -> bool:
    """Whether the decision under `key` in `reply` cannot be told from one that stands in `shown`."""
    if key not in shown.casefold() or not re.search(f"{key}[:=]", material := _normalised(shown)):
        return False
    answer = _FENCE.sub("", _THINKING.sub("", reply).strip())
    said = _normalised(answer)
    if _is_only_a_decision(answer, key):
        return len(said) >= _SHORTEST_COPY and said in material
    return not set(_DECISION.findall(said)).isdisjoint(_DECISION.findall(material))


def _normalised(text: str) -> str:
    return _WRAPPING.sub("", text).casefold()


def _is_only_a_decision(answer: str, key: str) -> bool:
    try:
        value = json.loads(answer, strict=False)
    except (ValueError, RecursionError):
        return re.fullmatch(rf"{key}[:=][\w./]++", _normalised(answer)) is not None
    return isinstance(value, dict) and key in value
