"""Reads a file that holds an initial state."""

import os
from functools import lru_cache

from sparring_domain.suite.bad_input import BadInput
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.files.tree import read_whole_tree
from sparring_runtime.text import json_text


def read_state_file(file: str) -> str:
    """Packed JSON. Raises BadInput."""
    return _read(file, os.stat(file).st_mtime_ns if os.path.isfile(file) else 0)


@lru_cache(maxsize=2)
def _read(file: str, version: int) -> str:
    state = read_whole_tree(file)
    if not isinstance(state, dict):
        raise BadInput(f"{file}: a state must be a map, such as {{orders: {{}}}}")
    try:
        return json_text(json_value(state))
    except ValueError as error:
        raise BadInput(f"{file}: the file {error}") from None
