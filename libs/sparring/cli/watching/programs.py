"""The source files of the programs that a suite starts, such as a command that is its agent."""

import os
from collections.abc import Iterator
from itertools import islice

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite.canonical import written_form
from sparring_runtime.text import map_strings, unpack

_SOURCE_SUFFIXES = (".py", ".js", ".mjs", ".cjs", ".ts", ".mts", ".rb", ".php", ".go", ".sh")
_NOT_THE_USERS = ("node_modules", "__pycache__", "site-packages", "venv")
_MOST_FILES = 2000


def source_files(config: RunConfig) -> set[str]:
    """Each script that its settings name. What one imports cannot be seen, so also those like it nearby."""
    words: set[str] = set()

    def note(text: str) -> str:
        words.update((text, *text.split()) if "\n" not in text else ())
        return text

    map_strings(written_form(config), note)
    folders = {os.path.dirname(unpack(config.suite_path)), *filter(os.path.isabs, map(unpack, words))}
    named = (unpack(it) for it in words if it.endswith(_SOURCE_SUFFIXES))
    scripts = {os.path.normpath(os.path.join(folder, name)) for name in named for folder in folders}
    found = set(filter(os.path.isfile, scripts))
    for script in list(found):
        found.update(islice(_files_like(script), _MOST_FILES))
    return found


def _files_like(script: str) -> Iterator[str]:
    suffix = os.path.splitext(script)[1]
    for folder, subfolders, names in os.walk(os.path.dirname(script)):
        subfolders[:] = [it for it in subfolders if not it.startswith(".") and it not in _NOT_THE_USERS]
        yield from (os.path.join(folder, name) for name in names if name.endswith(suffix))
