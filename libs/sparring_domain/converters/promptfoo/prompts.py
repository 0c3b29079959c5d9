"""promptfoo's prompts, as a first message and a system prompt."""

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any, NamedTuple

from sparring_domain.converters.draft import Draft
from sparring_domain.converters.promptfoo.files import (
    FILE,
    TREES,
    CannotCarry,
    existing,
    loaded,
    matching,
    read_data,
    sheet_rows,
)
from sparring_domain.converters.promptfoo.templates import Placeholders
from sparring_domain.suite.bad_input import Location, quoted
from sparring_domain.suite.files import yaml_tree
from sparring_domain.suite.files.decoding import read_text
from sparring_runtime.text import json_text, load_json, pack, unpack

_A_PATH = re.compile(r"(exec:|\w+://).*|[^\s{}]+\.(txt|md|j2|jsonl?|ya?ml|csv|[cm]?[jt]s|py)(:\w+)?")
_JSON_STRING = re.compile(r'"(?:\\.|[^"\\])*"')
_BARE_TEMPLATE = re.compile(r"\{[{%]")
# The usual way to put any text into a JSON prompt: `"content": {{ question | dump }}`.
_DUMPED = re.compile(rf"{_JSON_STRING.pattern}|\{{\{{\s*([\w.\[\]]+)\s*\|\s*dump\s*\}}\}}")
_SYSTEM = ("system", "developer")


class Prompt(NamedTuple):
    label: str
    # These two have our placeholders.
    message: str
    system: str = ""


def read_prompts(draft: Draft, written: Any, placeholders: Placeholders) -> tuple[list[Prompt], list[str]]:
    """Those that can be carried over, and a description of each that cannot."""
    place, prompts, lost = Location(draft.file, ("prompts",)), [], []
    if isinstance(written, dict):
        written = [{"raw": raw, "label": label} for raw, label in written.items()]
    for index, entry in enumerate(written if isinstance(written, list) else [written]):
        keys, at = entry if isinstance(entry, dict) else {"raw": entry}, place.at(index)
        if not isinstance(raw := keys.get("raw") or keys.get("id"), str):
            draft.problems.add(at, "must be a prompt, a file:// path, or a map with raw or id")
            continue
        if keys.get("config"):
            draft.note(at, "a prompt's own config is left out; set it on the agent")
        try:
            for name, text in list(_texts(raw, draft.folder)):
                try:
                    prompts.append(_prompt(draft, str(keys.get("label") or name), text, at, placeholders))
                except CannotCarry as error:
                    draft.note(at, f"a prompt is left out: {error}")
                    lost.append(text if isinstance(text, str) else json_text(text))
        except CannotCarry as error:
            draft.note(at, f"a prompt is left out: {error}")
            lost.append(raw)
    return prompts, lost


def _texts(raw: str, folder: str) -> Iterator[tuple[str, Any]]:
    """Each prompt's name, and its text or messages."""
    if not (raw.startswith(FILE) or _A_PATH.fullmatch(raw)):
        yield "", raw
        return
    for file in existing(raw, folder):
        name, suffix = pack(PurePath(file).stem), PurePath(file).suffix.lower()
        matching(file, "")
        if suffix == ".json" and _BARE_TEMPLATE.search(_JSON_STRING.sub("", text := read_text(file))):
            yield name, pack(text)
        elif suffix in TREES:
            yield name, loaded(read_data(file), folder)
        elif suffix == ".csv":
            for _, row in sheet_rows(file, ("prompt", "label")):
                if "prompt" not in row:
                    raise CannotCarry(f"{quoted(file)} has no column prompt")
                yield row.get("label") or name, row["prompt"]
        elif suffix in (".txt", ".jsonl"):
            parts = re.split(r"(?m)^[ \t]*---[ \t]*$" if suffix == ".txt" else "\n", pack(read_text(file)))
            yield from ((name, it.strip()) for it in parts if it.strip())
        else:
            yield name, pack(read_text(file))


def _prompt(draft: Draft, label: str, written: Any, place: Location, placeholders: Placeholders) -> Prompt:
    if isinstance(written, str) and written.strip().startswith("- role:"):
        written = yaml_tree.parse(unpack(written), f"{place.file}[a prompt]")
    elif isinstance(written, str) and re.match(r'\s*\[\s*\{(\s*"|%)', written):
        with_strings = _DUMPED.sub(lambda it: f'"{{{{{it[1]}}}}}"' if it[1] else it[0], unpack(written))
        try:
            written = load_json(with_strings)
        except ValueError:
            raise CannotCarry("its messages are JSON only once they are filled in") from None
    if isinstance(written, str):
        return Prompt(label, placeholders.convert(written))
    messages = list(map(_message, written if isinstance(written, list) else [None]))
    if not messages or messages[-1][0] != "user":
        raise CannotCarry("its last message is not the user's")
    system = [text for role, text in messages if role in _SYSTEM]
    if earlier := [f"{role}: {text}" for role, text in messages[:-1] if role not in _SYSTEM]:
        draft.note(place, "a chat prompt's earlier turns are quoted in the system prompt, not sent as turns")
        system.append("\n".join(["The conversation so far:", *earlier]))
    return Prompt(label, placeholders.convert(messages[-1][1]), placeholders.convert("\n\n".join(system)))


def _message(written: Any) -> tuple[str, str]:
    role, content = (written.get("role"), written.get("content")) if isinstance(written, dict) else (0, 0)
    if isinstance(content, list) and all(type(it) is dict and type(it.get("text")) is str for it in content):
        content = "\n".join(it["text"] for it in content)
    if not (isinstance(role, str) and isinstance(content, str)):
        raise CannotCarry("it is not a list of messages with a role and only text")
    return role, content
