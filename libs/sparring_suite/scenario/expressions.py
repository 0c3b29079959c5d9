"""Turns a condition's expression into a script for the sandbox."""

import ast
import builtins
import re
import warnings

from sparring_suite.scenario.templates import PLACEHOLDER, keys_of
from sparring_text import json_text

RESULT = "expression_holds"
# Besides each variable under its own name.
SCRIPT_GLOBALS = ("variables", "metadata")
_MODULES = ("json", "math", "re")
_QUOTED_OR_PLACEHOLDER = re.compile(
    rf"""(?:"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')|{PLACEHOLDER.pattern}"""
)


def script_of(language: str, expression: str) -> str:
    """A placeholder becomes a look-up, so its value is never code. Raises ValueError."""
    code = _code(language, expression)
    if language == "javascript":
        return f"const {RESULT} = Boolean({code}\n);"
    return f"import {', '.join(_MODULES)}; {RESULT} = bool(({code}\n))"


def free_names(language: str, expression: str) -> list[str]:
    """The variables that a Python expression reads by their bare names."""
    if language != "python":
        return []
    try:
        with warnings.catch_warnings(action="ignore"):
            nodes = list(ast.walk(ast.parse(f"({_code(language, expression)}\n)", mode="eval")))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []
    names = [node for node in nodes if isinstance(node, ast.Name)]
    known = {*dir(builtins), *SCRIPT_GLOBALS, *_MODULES}
    known |= {name.id for name in names if isinstance(name.ctx, ast.Store)}
    known |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    return [name.id for name in names if name.id not in known]


def _code(language: str, expression: str) -> str:
    def look_up(found: re.Match[str]) -> str:
        return "variables" + "".join(f"[{int(k) if k.isdecimal() else json_text(k)}]" for k in keys_of(found))

    def part(found: re.Match[str]) -> str:
        if found[1]:
            return look_up(found)
        if whole := PLACEHOLDER.fullmatch(found[0][1:-1]):
            return f"{'String' if language == 'javascript' else 'str'}({look_up(whole)})"
        if inner := PLACEHOLDER.search(found[0]):
            raise ValueError(f"has {inner[0]} inside a longer text; join the variable to the text with +")
        return found[0]

    return _QUOTED_OR_PLACEHOLDER.sub(part, expression.strip())
