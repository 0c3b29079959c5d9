"""Reads a YAML or JSON file, whichever its name says."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sparring_domain.suite.bad_input import BadInput, KeyPath
from sparring_domain.suite.files import json_tree
from sparring_domain.suite.files.decoding import read_text

# The lists that can be long: the file itself, or one under these keys.
_LONG_LISTS: frozenset[KeyPath] = frozenset({(), ("cases",), ("test_cases",)})


def read_tree(file: str, each: Callable[[KeyPath, Any], None], text: str | None = None) -> Any:
    """The file's value, packed. Items of a long list go to `each` as they are read, and are left out.

    `text` is the file's, if it was read already.
    """
    return _parse(read_text(file) if text is None else text, file, _LONG_LISTS, each)


def read_whole_tree(file: str) -> Any:
    return _parse(read_text(file), file, frozenset(), lambda path, item: None)


def _parse(text: str, file: str, long_lists: frozenset[KeyPath], each: Callable[[KeyPath, Any], None]) -> Any:
    if not text or text.isspace():
        raise BadInput(f"{file}: the file is empty")
    if _is_json(file):
        return json_tree.parse(text, file, long_lists, each)
    from sparring_domain.suite.files import yaml_tree

    return yaml_tree.parse(text, file, long_lists, each)


def find_lines(file: str, paths: set[KeyPath]) -> dict[KeyPath, int]:
    """The line of each path, or of its nearest parent when it was not written out.

    This reads the file again, so that a good file never pays for line numbers.
    """
    from sparring_domain.suite.files import yaml_tree

    if not os.path.exists(file):
        return {}
    wanted = {path[:length] for path in paths for length in range(len(path) + 1)}
    found: dict[KeyPath, int] = {}
    with suppress(BadInput):
        for path, line in (json_tree if _is_json(file) else yaml_tree).walk(read_text(file, quietly=True)):
            if path in wanted:
                found.setdefault(path, line)
                if paths <= found.keys():
                    break
    return {
        path: next((found[path[:n]] for n in range(len(path), 0, -1) if path[:n] in found), found.get((), 1))
        for path in paths
    }


def _is_json(file: str) -> bool:
    return file.lower().endswith(".json")
