"""Splits the difference between two runs' settings into edits, and applies any mixture of them. Pure."""

import json
import re
from collections.abc import Callable, Collection, Sequence
from difflib import SequenceMatcher
from typing import Any

from google.protobuf.json_format import MessageToDict, ParseDict

from sparring.v1.bisect_pb2 import Edit
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite.inline_secrets import BASELINE_PREFIX, INLINE_PREFIX
from sparring_orchestrator.replays.bisect.edit_wording import ABSENT, Path, lines_edit, setting_edit
from sparring_runtime.text import json_text

# Gives a value under a mixture of edits.
Mixer = Callable[[Collection[int]], Any]

# They cannot change a conversation or its verdict, so replays take the candidate's.
_NOT_VARIED = (
    *("concurrency", "repetitions", "metrics_pass_threshold", "cases_pass_threshold"),
    *("difficulty_weights", "suite_path", "review", "in_process"),
    # Each case has its copy of them.
    "checks",
)
_MODEL_CHOICE = ("model", "base_url", "api")
_WITH_THE_MODEL = ("api_key", "price", "requests_per_minute")
_AGENT_KINDS = {"endpoint", "model", "python", "extension"}
_PROMPT = ("system_prompt", "sealed_keys")
_WHOLE = ("headers", "env", "sql_fixture", "knowledge_base", "environment")
_URL = re.compile(r"(?:https?|wss?)://\S+$|\$\{\w+\}/\S*$", re.IGNORECASE)
# Past this, matching takes shortcuts, since it is quadratic at worst.
_MOST_LINES = 2000


class Difference:
    """With no edit, `mixed` behaves as the baseline does, and with all of them as the candidate."""

    def __init__(self, baseline: RunConfig, candidate: RunConfig) -> None:
        self.edits: list[Edit] = []
        old, new = (MessageToDict(it, preserving_proto_field_name=True) for it in (baseline, candidate))
        self._mix = self._split(_taking(old, new, _NOT_VARIED), new, ())

    def mixed(self, applied: Collection[int]) -> RunConfig:
        return ParseDict(self._mix(applied), RunConfig())

    def _split(self, old: Any, new: Any, path: Path) -> Mixer:
        key = path[-1] if path else ""
        if old == new:
            return _fixed(new)
        if key == "tools" and not _is_in_json(path):
            old, new = (it if it is not ABSENT else [] for it in (old, new))
        if type(old) is type(new) and key not in _WHOLE:
            if isinstance(new, dict) and not _goes_elsewhere(old, new, path):
                return self._split_fields(old, new, path)
            if isinstance(new, list) and _has_names(old) and _has_names(new):
                return self._split_named(old, new, path)
            if isinstance(new, list) and len(old) == len(new):
                items = [self._split(*it, (*path, at)) for at, it in enumerate(zip(old, new, strict=True))]
                return lambda applied: [mix(applied) for mix in items]
            if isinstance(new, str) and _holds_json(path) and old.startswith("{") and new.startswith("{"):
                inner = self._split(json.loads(old), json.loads(new), path)
                return lambda applied: json_text(inner(applied))
            if isinstance(new, str) and "\n" in old + new:
                return self._split_lines(old.split("\n"), new.split("\n"), path)
        return self._either(setting_edit(path, old, new), old, new)

    def _split_fields(self, old: dict[str, Any], new: dict[str, Any], path: Path) -> Mixer:
        if _is_a_model(new, path) and all(old.get(key) == new.get(key) for key in _MODEL_CHOICE):
            old = _taking(old, new, _WITH_THE_MODEL)
        joined, groups = set[str](), []
        for name, keys in _inseparable(old, new, path).items():
            joined.update(keys)
            before, after = ({key: it[key] for key in keys if key in it} for it in (old, new))
            if before != after:
                shown = (_told_apart(one, other, name) for one, other in ((before, after), (after, before)))
                groups.append(self._either(setting_edit((*path, name), *shown), before, after))
            else:
                groups.append(_fixed(after))
        fields = {
            key: self._split(old.get(key, ABSENT), new.get(key, ABSENT), (*path, key))
            for key in new | old
            if key not in joined
        }

        def mix(applied: Collection[int]) -> dict[str, Any]:
            values = {key: value for key, it in fields.items() if (value := it(applied)) is not ABSENT}
            return values | {key: value for group in groups for key, value in group(applied).items()}

        return mix

    def _split_named(self, old: list[Any], new: list[Any], path: Path) -> Mixer:
        before, after = ({item["name"]: item for item in it} for it in (old, new))
        items = {
            name: self._split(before.get(name, ABSENT), after.get(name, ABSENT), (*path, name))
            for name in after | before
        }
        shared = [name for name in before if name in after], [name for name in after if name in before]
        if shared[0] == shared[1]:
            order = _fixed(_merged(list(before), list(after)))
        else:
            edit = setting_edit(path, *map(", ".join, shared))
            edit.title = f"the order of {edit.title}"
            order = self._either(edit, list(before | after), list(after | before))
        return lambda applied: [it for name in order(applied) if (it := items[name](applied)) is not ABSENT]

    def _split_lines(self, old: list[str], new: list[str], path: Path) -> Mixer:
        matcher, parts = SequenceMatcher(None, old, new, autojunk=len(new) > _MOST_LINES), []
        for change, old_start, old_end, start, end in matcher.get_opcodes():
            removed, added = old[old_start:old_end], new[start:end]
            if change == "equal":
                parts.append(_fixed(added))
            else:
                parts.append(self._either(lines_edit(path, removed, added, start + 1), removed, added))
        return lambda applied: "\n".join(line for part in parts for line in part(applied))

    def _either(self, edit: Edit, old: Any, new: Any) -> Mixer:
        place = len(self.edits)
        self.edits.append(edit)
        if old is not ABSENT:
            # Both suites name a key after its place, and the two keys may differ.
            old = json.loads(json.dumps(old).replace(f"${{{INLINE_PREFIX}", f"${{{BASELINE_PREFIX}"))
        return lambda applied: new if place in applied else old


def _fixed(value: Any) -> Mixer:
    return lambda applied: value


def _inseparable(old: dict[str, Any], new: dict[str, Any], path: Path) -> dict[str, Sequence[str]]:
    """Fields that make one edit, under its name."""
    if _is_a_model(new, path):
        return {"model": (*_MODEL_CHOICE, *_WITH_THE_MODEL)}
    groups: dict[str, Sequence[str]] = {}
    if path == ("agent",):
        # A key that is masked in a prompt can be put back only into that very text.
        if "sealed_keys" in old | new:
            groups["system_prompt"] = _PROMPT
        if _AGENT_KINDS & old.keys() != _AGENT_KINDS & new.keys():
            groups["kind"] = [key for key in new | old if key not in (*_PROMPT, "tools")]
    return groups


def _told_apart(group: dict[str, Any], other: dict[str, Any], name: str) -> Any:
    """What to show of a group: its main field alone, where the others agree."""
    hidden = (*_WITH_THE_MODEL, "sealed_keys")
    differing = {key for key in group | other if group.get(key) != other.get(key) and key not in hidden}
    return (
        group.get(name, ABSENT) if differing <= {name} else {it: group[it] for it in group if it in differing}
    )


def _goes_elsewhere(old: dict[str, Any], new: dict[str, Any], path: Path) -> bool:
    """Then it changes whole, so that no key of one address is ever sent to the other."""
    if _is_a_model(new, path) or path == ("agent",):
        return False
    changed = (key for key in old | new if old.get(key) != new.get(key))
    return any(
        key in ("type", "url", "token_url") or any(_URL.match(str(it.get(key))) for it in (old, new))
        for key in changed
    )


def _is_a_model(fields: dict[str, Any], path: Path) -> bool:
    return isinstance(fields.get("model"), str) and not _is_in_json(path)


def _holds_json(path: Path) -> bool:
    return _is_in_json(path[-1:]) and not _is_in_json(path[:-1])


def _is_in_json(path: Path) -> bool:
    return any(str(key).endswith("_json") for key in path)


def _has_names(items: list[Any]) -> bool:
    names = {it["name"] for it in items if isinstance(it, dict) and isinstance(it.get("name"), str)}
    return len(names) == len(items)


def _merged(old: list[str], new: list[str]) -> list[str]:
    """An order that agrees with both."""
    changes = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    return list(dict.fromkeys(name for _, a, b, c, d in changes for name in (*old[a:b], *new[c:d])))


def _taking(old: dict[str, Any], new: dict[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    """`old`, with those fields as `new` has them."""
    return {key: old[key] for key in old if key not in keys} | {key: new[key] for key in keys if key in new}
