"""What differs between two runs, other than their results."""

import difflib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from sparring.v1.comparison_pb2 import ConfigChange
from sparring_domain.comparison.digest import RunDigest
from sparring_domain.comparison.pairing import Pairing
from sparring_domain.wording import counted, shorten
from sparring_runtime.text import json_text

_MODEL_KEYS = ("model", "base_url", "temperature", "max_tokens", "api", "reasoning_effort", "params")
# These cannot change what is said or how it is scored.
_IGNORED = ("api_key", "price", "requests_per_minute")
_SETTINGS = ("repetitions", "turn_limit", "timeout_per_test_case_ms", "concurrency")
_SHORT = 80
# Matching lines takes quadratic time at worst.
_MOST_LINES = 2000


def config_changes(baseline: RunDigest, candidate: RunDigest, pairing: Pairing) -> Iterator[ConfigChange]:
    # A result file from elsewhere may not say how it was made.
    if baseline.config and candidate.config:
        yield from _agent_changes(baseline.agent, candidate.agent)
        for part in ("user_simulator", "judge"):
            for key, old, new in _differing(baseline.config.get(part), candidate.config.get(part)):
                yield _change(part, f"{part}.{key}", old, new)
        for key, old, new in _differing(baseline.config, candidate.config):
            if key in _SETTINGS:
                yield _change("settings", key, old, new)
    yield from _case_changes(pairing)


def _agent_changes(baseline: Mapping[str, Any], candidate: Mapping[str, Any]) -> Iterator[ConfigChange]:
    for key, old, new in _differing(baseline, candidate):
        if key == "tools":
            for name in (old_tools := _by_name(old)) | (new_tools := _by_name(new)):
                if old_tools.get(name) != new_tools.get(name):
                    yield _change("tools", f"agent.tools.{name}", old_tools.get(name), new_tools.get(name))
        elif key == "headers":
            yield ConfigChange(kind="agent", field="agent.headers", description="changed")
        else:
            kind = "prompt" if key == "system_prompt" else "model" if key in _MODEL_KEYS else "agent"
            yield _change(kind, f"agent.{key}", old, new)


def _case_changes(pairing: Pairing) -> Iterator[ConfigChange]:
    edited = [
        new
        for old, new in pairing.pairs
        if old.fingerprint and new.fingerprint and old.fingerprint != new.fingerprint
    ]
    for verb, cases in (("added", pairing.added), ("removed", pairing.removed), ("changed", edited)):
        if cases:
            description = f"{counted(len(cases), 'case')} {verb}"
            names = [case.name for case in cases]
            yield ConfigChange(kind="cases", field=f"cases.{verb}", description=description, cases=names)


def _differing(
    old: Mapping[str, Any] | None, new: Mapping[str, Any] | None
) -> Iterator[tuple[str, Any, Any]]:
    old, new = _without_keys(old or {}), _without_keys(new or {})
    for key in {**old, **new}:
        if key not in _IGNORED and old.get(key) != new.get(key):
            yield key, old.get(key), new.get(key)


def _without_keys(settings: Mapping[str, Any]) -> Mapping[str, Any]:
    """What is ignored of a judge is ignored of its jury."""
    if not isinstance(jury := settings.get("jury"), list) or not all(isinstance(it, dict) for it in jury):
        return settings
    return {**settings, "jury": [{key: it[key] for key in it if key not in _IGNORED} for it in jury]}


def _by_name(tools: list[dict[str, Any]] | None) -> dict[str, Any]:
    return {tool["function"]["name"]: tool for tool in tools or ()}


def _change(kind: str, field: str, old: Any, new: Any) -> ConfigChange:
    before, after = ("unset" if value is None else json_text(value) for value in (old, new))
    if kind not in ("prompt", "tools") and max(len(before), len(after)) <= _SHORT:
        return ConfigChange(kind=kind, field=field, description=shorten(f"{before} → {after}", 3 * _SHORT))
    verb = "added" if old is None else "removed" if new is None else "changed"
    return ConfigChange(kind=kind, field=field, description=verb, diff=_diff(_lines(old), _lines(new)))


def _lines(value: Any) -> list[str]:
    if value is None:
        return []
    if not isinstance(value, str):
        value = json.dumps(_without_headers(value), indent=2, ensure_ascii=False)
    return str(value).split("\n")


def _without_headers(value: Any) -> Any:
    """A diff ends up in pull requests, and a webhook's headers may hold a key."""
    if isinstance(value, dict) and isinstance(hook := value.get("webhook"), dict) and "headers" in hook:
        return value | {"webhook": hook | {"headers": "(not shown)"}}
    return value


def _diff(old: list[str], new: list[str]) -> str:
    if max(len(old), len(new)) > _MOST_LINES:
        return f"(too long to compare: {len(old):,} lines, then {len(new):,})"
    return "\n".join(difflib.unified_diff(old, new, "baseline", "candidate", n=2, lineterm=""))
