"""How an edit is shown: its kind, its place as a suite writes it, and its text without keys. Pure."""

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sparring.v1.bisect_pb2 import Edit
from sparring_domain.wording import counted, shorten
from sparring_providers.models.credentials import is_plain_header

# Names of fields and of listed things, and places in lists.
Path = tuple[str | int, ...]
# Unlike None, which is JSON's null.
ABSENT = ...

# Keys, and what can be erased.
_NEVER_SHOWN = ("api_key", "client_secret", "sealed_keys", "initial_state_json")
_HIDDEN = "(not shown)"
_OWNERS = {"user_simulator": "the simulated user", "judge": "the judge", "agent": "the agent"}
_AGENT_PARTS = {"system_prompt": "prompt", "tools": "tools", "mcp_servers": "tools", "model": "model"}
_NAMES_SHOWN = 5


def setting_edit(path: Path, old: Any, new: Any) -> Edit:
    how = " (added)" if old is ABSENT else " (removed)" if new is ABSENT else ""
    return _edit(path, how, removed=_text(old, path[-1]), added=_text(new, path[-1]))


def lines_edit(path: Path, removed: Sequence[str], added: Sequence[str], line: int) -> Edit:
    where = f"lines {line} to {line + len(added) - 1}" if len(added) > 1 else f"line {line}"
    place = f", {where}" if added else f", before {where}"
    return _edit(path, place, removed="\n".join(removed), added="\n".join(added), line=line)


def cases_edit(names: Sequence[str], fields: Sequence[str]) -> Edit:
    """It has no text, since what cases say can be erased."""
    some = ", ".join(shorten(it, 60) for it in names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
    title = f"the {', '.join(fields)} of {counted(len(names), 'case')}: {some}"
    return Edit(kind="cases", field="cases", title=title)


def _edit(path: Path, suffix: str, **fields: Any) -> Edit:
    part, *within = (str(key).removesuffix("_json") for key in path)
    kind = part if part in _OWNERS else "settings"
    if part == "agent" and within:
        kind = _AGENT_PARTS.get(within[0], part)
    # A suite writes these one level up.
    for wrapper in ("model", "endpoint", "extension", "options"):
        if len(within) > 1 and within[0] == wrapper:
            del within[0]
    return Edit(kind=kind, field=".".join((part, *within)), title=_title(part, within) + suffix, **fields)


def _title(part: str, within: list[str]) -> str:
    match part, within:
        case "agent", ["system_prompt"]:
            return "the prompt"
        case "agent", ["tools", name, *rest]:
            return f"the {'.'.join(rest)} of the tool {name}" if rest else f"the tool {name}"
    owner = _OWNERS.get(part, f"the setting {part}")
    return f"{owner}'s {'.'.join(within)}" if within else owner


def _text(value: Any, key: str | int) -> str:
    if value is ABSENT:
        return ""
    shown = _without_keys(value, key)
    return shown if isinstance(shown, str) else json.dumps(shown, indent=2, ensure_ascii=False)


def _without_keys(value: Any, key: str | int) -> Any:
    """An earlier release stored most headers as they were written."""
    if key in _NEVER_SHOWN:
        return _HIDDEN
    if isinstance(value, str) and str(key).endswith("_json"):
        with suppress(ValueError):
            return _without_keys(json.loads(value), "")
    if isinstance(value, dict) and key in ("headers", "env"):
        return {name: it if is_plain_header(name, str(it)) else _HIDDEN for name, it in value.items()}
    if isinstance(value, dict):
        return {name.removesuffix("_json"): _without_keys(it, name) for name, it in value.items()}
    return [_without_keys(it, "") for it in value] if isinstance(value, list) else value
