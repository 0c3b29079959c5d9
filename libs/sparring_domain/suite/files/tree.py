"""Reads a YAML or JSON file, whichever its name says."""

import os
from collections.abc import Container
from contextlib import suppress
from types import ModuleType
from typing import Any

from sparring_domain.suite.bad_input import BadInput, KeyPath
from sparring_domain.suite.files import json_tree
from sparring_domain.suite.files.decoding import read_text
from sparring_domain.suite.files.scalars import TakeItem

# The lists that can be long: the file itself, or one under these keys.
_LONG_LISTS = ((), ("cases",), ("test_cases",))


def read_tree(file: str, each: TakeItem, text: str = "", long_lists: Container[KeyPath] = _LONG_LISTS) -> Any:
    """The file's value, packed. Items of a long list go to `each` as they are read, and are left out.

    `text` is the file's, if it was read already.
    """
    if not (text := text or read_text(file)) or text.isspace():
        raise BadInput(f"{file}: the file is empty")
    return _parser(file).parse(text, file, long_lists, each)


def read_whole_tree(file: str) -> Any:
    return read_tree(file, lambda *_: None, long_lists=())


def find_lines(file: str, paths: set[KeyPath]) -> dict[KeyPath, int]:
    """The line of each path, or of its nearest parent when it was not written out.

    This reads the file again, so that a good file never pays for line numbers.
    """
    if not os.path.exists(file):
        return {}
    wanted = {path[:length] for path in paths for length in range(len(path) + 1)}
    found: dict[KeyPath, int] = {}
    with suppress(BadInput):
        for path, line in _parser(file).walk(read_text(file, quietly=True)):
            if path in wanted:
                found.setdefault(path, line)
                if paths <= found.keys():
                    break
    return {
        path: next((found[path[:n]] for n in range(len(path), 0, -1) if path[:n] in found), found.get((), 1))
        for path in paths
    }


def _parser(file: str) -> ModuleType:
    if file.lower().endswith(".json"):
        return json_tree
    from sparring_domain.suite.files import yaml_tree

    return yaml_tree
