"""Turns a condition's expression into a script for the sandbox."""

import ast
import builtins
import re
import warnings
from typing import Literal

from sparring_kinds.scenario.spec.templates import PLACEHOLDER, keys_of
from sparring_runtime.text import json_text

RESULT = "expression_holds"
# Besides each variable under its own name.
SCRIPT_GLOBALS = ("variables", "metadata")
_MODULES = ("json", "math", "re")
_QUOTED_OR_PLACEHOLDER = re.compile(
    rf"""(?:"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')|{PLACEHOLDER.pattern}"""
)
_LONG_TEXT = re.compile(r"(\"{3}|'{3}).*?\1", re.DOTALL)
_ONLY_JAVASCRIPT = re.compile(
    r"&&|\|\||[=!]==|=>|\b(?:console|JSON|Math)\.\w|\.(?:includes|toLowerCase|startsWith|endsWith)\("
    r"|\.length\b|^[ \t]*+(?:const|let|var|function)[ \t]++[\w{\[]|\)[ \t]*+\{",
    re.MULTILINE,
)
# JSON's, which people write in any language.
_CONSTANTS = {"true": True, "false": False, "null": None}


def language_of(source: str) -> Literal["python", "javascript"]:
    """For a node that names none: Python, unless it has what only JavaScript would."""
    bare = re.sub("#.*", "", _QUOTED_OR_PLACEHOLDER.sub("text", _LONG_TEXT.sub("text", source)))
    return "javascript" if _ONLY_JAVASCRIPT.search(bare) else "python"


def script_of(language: str, expression: str) -> str:
    """A placeholder becomes a look-up, so its value is never code. Raises ValueError."""
    code = _code(language, expression)
    if language == "javascript":
        return f"const {RESULT} = Boolean({code}\n);"
    constants = "; ".join(f"{name} = {value}" for name, value in _CONSTANTS.items())
    return f"import {', '.join(_MODULES)}; {constants}; {RESULT} = bool(({code}\n))"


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
    known = {*dir(builtins), *SCRIPT_GLOBALS, *_MODULES, *_CONSTANTS}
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
