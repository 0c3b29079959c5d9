"""Puts one cell's settings into a suite, as if they had been written there."""

from copy import deepcopy
from typing import Any

from sparring_domain import registry
from sparring_domain.agents.adapter import AgentAdapter
from sparring_domain.registry import Kind
from sparring_domain.suite.bad_input import KeyPath, Location, dotted, quoted
from sparring_domain.suite.matrix import Setting
from sparring_domain.suite.problems import Problems

# Setting one of a pair takes the other away.
_PAIRS = {"system_prompt": "system_prompt_file", "initial_message": "first_message"}
_PAIRS |= {other: key for key, other in _PAIRS.items()}


class CellProblems(Problems):
    """Reports a fault in a value that the matrix gave at its place in the matrix."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.sources: dict[KeyPath, KeyPath] = {}

    def add(self, place: Location, cause: str) -> None:
        path = place.path
        known = (path[:length] for length in range(len(path), 0, -1) if path[:length] in self.sources)
        if place.file == self.file and (given := next(known, None)):
            place = place._replace(path=(*self.sources[given], *path[len(given) :]))
        super().add(place, cause)


def with_settings(suite: dict[str, Any], settings: list[Setting], problems: CellProblems) -> dict[str, Any]:
    """A copy, without its matrix. Raises BadInput."""
    cell = _CellSuite(suite, problems)
    # The whole before its parts, so that `prompt` holds for each of several agents.
    for setting in sorted(settings, key=lambda it: len(it.path)):
        cell.put(setting)
    cell.check_keys_stay(suite)
    problems.raise_any()
    return cell.tree


class _CellSuite:
    def __init__(self, suite: dict[str, Any], problems: CellProblems) -> None:
        self.tree = deepcopy({key: value for key, value in suite.items() if key != "matrix"})
        self._problems = problems
        self._given = problems.sources

    def put(self, setting: Setting) -> None:
        """A map is laid over the one that is there."""
        if not (found := self._find(setting)):
            return
        holder, path = found
        value, key = deepcopy(setting.value), path[-1]
        present = holder.get(key) if isinstance(holder, dict) else holder[key]
        if isinstance(value, dict) and isinstance(present, dict):
            for inner, item in value.items():
                self._set(present, (*path, inner), item, (*setting.source, inner))
        else:
            self._set(holder, path, value, setting.source)

    def check_keys_stay(self, suite: dict[str, Any]) -> None:
        """A key that was written for one provider is never sent to another."""
        for role in ("agent", "user_simulator", "judge"):
            before, after = suite.get(role), self.tree.get(role)
            if not (isinstance(before, dict) and isinstance(after, dict)) or (role, "api_key") in self._given:
                continue
            old, new = _provider(before), _provider(after)
            if after.get("api_key") and not after.get("base_url") and old and new and old != new:
                cause = f"is of {new}, and would get the api_key written for {old}"
                remedy = f"give each of {role}'s values its own api_key, or leave that to the environment"
                source = self._given.get((role, "model"), ("matrix",))
                self._problems.add(Location(self._problems.file, source), f"{cause}; {remedy}")

    def _find(self, setting: Setting) -> tuple[Any, KeyPath] | None:
        """The map or list that holds the setting, and its path with each item of a list as its index."""
        holder: Any = self.tree
        path: KeyPath = ()
        for depth, key in enumerate(setting.path, 1):
            if isinstance(holder, list):
                if (index := _index_in(holder, str(key))) is None:
                    self._refuse(setting.source, f"{dotted(path)} has no item {quoted(key)}")
                    return None
                key = index
            elif not isinstance(holder, dict):
                self._refuse(setting.source, f"{dotted(path)} is not a map; vary it as a whole")
                return None
            path = (*path, key)
            if depth < len(setting.path):
                if isinstance(holder, dict) and holder.get(key) is None:
                    holder[key] = {}
                holder = holder[key]
        return holder, path

    def _set(self, holder: Any, path: KeyPath, value: Any, source: KeyPath) -> None:
        key = path[-1]
        for other in (path, (*path[:-1], _PAIRS.get(str(key), key))):
            if first := self._given.get(other):
                self._refuse(source, f"{dotted(first)} sets {dotted(other)} too")
                return
        self._given[path] = source
        if isinstance(holder, dict):
            self._make_room(holder, path, value)
        if value is None and isinstance(holder, dict):
            holder.pop(key, None)
        else:
            holder[key] = value

    def _make_room(self, holder: dict[str, Any], path: KeyPath, value: Any) -> None:
        """Takes away what the suite says that would contradict or override the value."""
        *parent, key = path
        gone = [_PAIRS.get(str(key), "")]
        if key == "model" and "/" in str(value):
            gone.append("provider")
        if parent == ["agent"]:
            if isinstance(overrides := self.tree.get("agent_simulator"), dict):
                for name in (key, *gone):
                    overrides.pop(name, None)
            if _is_another_kind(holder, str(key), value):
                gone += [it for it in holder if it == "type" or it not in AgentAdapter.shared_keys]
                self.tree.pop("agent_simulator", None)
        for name in gone if value is not None else ():
            if (*parent, name) not in self._given:
                holder.pop(name, None)

    def _refuse(self, source: KeyPath, cause: str) -> None:
        self._problems.add(Location(self._problems.file, source), f"cannot be set: {cause}")


def _index_in(items: list[Any], key: str) -> int | None:
    """By its name, as a tool or a case has one, or else by its place."""
    for index, item in enumerate(items):
        named = item.get("function", item) if isinstance(item, dict) else None
        if isinstance(named, dict) and key in (named.get("name"), named.get("id")):
            return index
    return int(key) if key.isdecimal() and len(key) < 10 and int(key) < len(items) else None


def _is_another_kind(agent: dict[str, Any], key: str, value: Any) -> bool:
    if value is None:
        return False
    kinds = registry.built_in_names(Kind.AGENT)
    present = agent.get("type") or next((it for it in kinds if agent.get(it) is not None), None)
    if key == "type":
        return present not in (None, value)
    # A kind may have an option with another kind's name, such as `model`.
    return key in kinds and key not in agent and present in kinds and present != key


def _provider(model: dict[str, Any]) -> str:
    prefix, has_prefix, _ = str(model.get("model") or "").partition("/")
    return str(model.get("provider") or (prefix if has_prefix else ""))
