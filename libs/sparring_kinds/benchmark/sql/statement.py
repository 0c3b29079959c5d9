"""Finds the query in a reply, and tells what it is made of."""

import re
from itertools import pairwise

WRITES = ("INSERT", "UPDATE", "DELETE", "REPLACE", "CREATE", "DROP", "ALTER", "ATTACH", "PRAGMA", "VACUUM")
_LONGEST = 100_000
_START = rf"\b(?:SELECT\b|WITH\s++(?:RECURSIVE\s++)?\w++\s*+(?:\(|AS\s*+\()|(?:{'|'.join(WRITES)})\s)"
# Prose has these words too, so the surest sign comes first: capitals, then the start of a line.
_STARTS = (
    re.compile(_START),
    re.compile(rf"^[ \t]*+(?={_START})", re.IGNORECASE | re.MULTILINE),
    re.compile(_START, re.IGNORECASE),
)
_TOKEN = re.compile(r"""'[^']*+'?|"[^"]*+"?|`[^`]*+`?|--[^\n]*+|/\*.*?(?:\*/|\Z)|\w++|\S""", re.DOTALL)
_PARAGRAPH_OF_PROSE = re.compile(r"\n[ \t]*+\n\s*+(?=[A-Z][a-z]|\*\*)")


def query_in(reply: str) -> str | None:
    """The first statement of the first code block that has one, or else of the text."""
    reply = reply[:_LONGEST]
    for block in reply.split("```")[1::2]:
        if found := _STARTS[1].search(block) or _STARTS[2].search(block):
            return _first_statement(block[found.start() :])
    if not (found := next(filter(None, (start.search(reply) for start in _STARTS)), None)):
        return None
    text = reply[found.start() :]
    if reply[: found.start()].endswith("`"):
        text = text.partition("`")[0]
    return _first_statement(_PARAGRAPH_OF_PROSE.split(text, maxsplit=1)[0]).removesuffix(".")


def uses(query: str, part: str) -> bool:
    """Whether it has a clause or function, such as "GROUP BY" or "SUM", outside its strings and comments."""
    tokens = [it.upper() for it in _TOKEN.findall(query) if not it.startswith(("--", "/*"))]
    wanted = re.findall(r"[^\W_]+" if part.upper().endswith(("_BY", "_JOIN")) else r"\w+", part.upper())
    if wanted == ["SUBQUERY"]:
        return any(pair in (("(", "SELECT"), ("(", "WITH")) for pair in pairwise(tokens))
    wanted = {"CTE": ["WITH"], "WINDOW": ["OVER"]}.get(" ".join(wanted), wanted)
    return f" {_joined(wanted)} " in f" {_joined([it for it in tokens if it.isidentifier()])} "


def _joined(words: list[str]) -> str:
    # These two words change nothing: LEFT OUTER JOIN is LEFT JOIN.
    return " ".join(word for word in words if word not in ("OUTER", "INNER"))


def _first_statement(text: str) -> str:
    end = next((token.start() for token in _TOKEN.finditer(text) if token[0] == ";"), len(text))
    return text[:end].strip()
