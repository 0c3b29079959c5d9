"""Finds whether a check reads state that the agent keeps in its modules, which a restart loses."""

from __future__ import annotations

import inspect
import linecache
import os
import re
import sys
import types
from typing import Any

from .loading import is_installed, module_file

_IMMUTABLE = (str, bytes, int, float, tuple, frozenset, type(None), re.Pattern, os.PathLike)


def reads_state(function: Any, agents_files: set[str], seen: set[int]) -> bool:
    """Whether a check names something of the agent's modules in which the agent may keep state."""
    function = inspect.unwrap(function)
    if not isinstance(function, types.FunctionType):
        return True
    if id(function) in seen or is_installed(function.__code__.co_filename):
        return False
    seen.add(id(function))
    names, codes = set[str](), [function.__code__]
    for code in codes:
        names.update(code.co_names)
        codes += [it for it in code.co_consts if isinstance(it, types.CodeType)]
    # Those that it imports when it is called are among the names too.
    spaces = [function.__globals__, *(vars(it) for it in map(sys.modules.get, names) if it)]
    agents = [vars(it) for it in list(sys.modules.values()) if module_file(it) in agents_files]
    held = {id(value) for space in agents for value in list(space.values())}
    for space in spaces:
        if is_installed(space.get("__file__") or os.__file__):
            continue
        for name in names.intersection(space):
            value = space[name]
            if isinstance(value, types.ModuleType):
                spaces += [] if any(it is vars(value) for it in spaces) else [vars(value)]
            elif isinstance(value, types.FunctionType):
                if reads_state(value, agents_files, seen):
                    return True
            elif id(value) in held and _may_change(name, value, agents_files):
                return True
    return False


def _may_change(name: str, value: object, agents_files: set[str]) -> bool:
    if isinstance(value, type):
        return not is_installed(module_file(sys.modules.get(value.__module__)) or os.__file__)
    if not isinstance(value, _IMMUTABLE):
        return not isinstance(value, types.BuiltinFunctionType) and type(value).__module__ != "logging"
    assigned = re.compile(rf"\bglobal\b.*\b{name}\b|\.{name}\s*[-+*/|]?=(?!=)")
    return any(assigned.search(line) for file in agents_files for line in linecache.getlines(file))
