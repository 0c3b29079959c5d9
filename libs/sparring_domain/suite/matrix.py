"""A suite's `matrix`: its axes, and the cells that they make."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from sparring.v1.matrix_pb2 import Cell
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, KeyPath, Location, dotted, one_of, quoted, suggestion
from sparring_domain.suite.files.scalars import JSON_LITERAL
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.selection import model_settings, name_of
from sparring_domain.suite.written.suite import SuiteFile
from sparring_runtime.text import json_text, pack, unpack

_MODEL_KEYS = ("model", "temperature", "max_tokens", "reasoning_effort")
_SHORT_NAMES: dict[str, KeyPath] = {
    **{key: ("agent", key) for key in (*_MODEL_KEYS, "system_prompt", "system_prompt_file")},
    "prompt": ("agent", "system_prompt"),
    "prompt_file": ("agent", "system_prompt_file"),
    "language": ("user_simulator", "language"),
    "manner": ("user_simulator", "manner"),
}
_SUITE_KEYS = SuiteFile.model_fields.keys() - {"name", "description", "matrix"}
# Under these, a list is an axis of its own: `agent: {model: [a, b]}`.
_SECTIONS = ("agent", "agent_simulator", "user_simulator", "judge", "environment", "defaults")
_PATH = re.compile(r"[^.\[\]]+(?:\.[^.\[\]]+|\[\d{1,9}\])*")
_LONGEST_LABEL, _LONGEST_GIVEN_NAME = 48, 80
# Labels are stored and shown, so a value that may hold a key gets a number.
_MAY_HOLD_A_KEY = re.compile(
    r"(?i)key|token(?!s)|secret|password|auth|header|url|endpoint|command|env\b|template"
)
_LIKE_A_FILE = re.compile(r"(?i)\S+\.(md|txt|j2|prompt)")


class Setting(NamedTuple):
    path: KeyPath
    value: Any
    # Where the value stands in the file.
    source: KeyPath


class Choice(NamedTuple):
    label: str
    settings: list[Setting]


class WrittenCell(NamedTuple):
    cell: Cell
    settings: list[Setting]


def cells_of(matrix: Any, file: str) -> list[WrittenCell]:
    """Every combination, with the first axis changing slowest. Raises BadInput."""
    problems = Problems()
    axes = _Reader(file, problems).axes(matrix)
    if not problems and (count := math.prod(map(len, axes.values()))) > limits.CELLS:
        problems.add(Location(file, ("matrix",)), f"makes {count:,} cells; the limit is {limits.CELLS}")
    problems.raise_any()
    # An axis of one value tells no cells apart.
    shown = [axis for axis, choices in axes.items() if len(choices) > 1] or list(axes)
    cells = []
    for choices in product(*axes.values()):
        labels = {axis: it.label for axis, it in zip(axes, choices, strict=True) if axis in shown}
        cells.append(WrittenCell(cell_of(labels), [setting for it in choices for setting in it.settings]))
    if (twice := Counter(it.cell.name for it in cells).most_common(1)[0])[1] > 1:
        raise BadInput(f"{file}: matrix has two cells named {quoted(twice[0])}; name its values apart")
    return cells


def cell_of(labels: dict[str, str]) -> Cell:
    # A bare number or "none" says nothing without its axis.
    parts = (
        f"{axis}={it}" if JSON_LITERAL.fullmatch(it) or it == "none" else it for axis, it in labels.items()
    )
    return Cell(name=", ".join(parts), labels=[Cell.Label(axis=k, value=v) for k, v in labels.items()])


def chosen_cells(cells: Sequence[WrittenCell], names: Sequence[str], file: str) -> list[WrittenCell]:
    """Each name is a cell's, or some labels with commas between them, all of which a cell must have."""

    def has(cell: Cell, name: str) -> bool:
        labels = {form for it in cell.labels for form in (it.value, f"{it.axis}={it.value}")}
        if any(name == it.cell.name for it in cells):
            return name == cell.name
        return name in labels or {it.strip() for it in name.split(",")} <= labels

    wanted = list(map(pack, names))
    for name in wanted:
        if not any(has(it.cell, name) for it in cells):
            known = one_of([it.cell.name for it in cells[:12]])
            raise BadInput(f"{file}: --cell is {quoted(name)}; use {known}, or a part between commas")
    return [it for it in cells if not wanted or any(has(it.cell, name) for name in wanted)]


@dataclass(frozen=True)
class _Reader:
    file: str
    problems: Problems

    def axes(self, matrix: Any) -> dict[str, list[Choice]]:
        if isinstance(matrix, list) and matrix:
            return {"cell": self._choices("cell", None, matrix, ("matrix",))}
        if not isinstance(matrix, dict) or not matrix:
            self._refuse(("matrix",), "must be a map of settings to their values, such as model: [a, b]")
            return {}
        written = list(_flattened(matrix))
        names = [re.sub(r"^(?:system_)?prompt(?:_file)?$", "prompt", _last_key(key)) for key, _, _ in written]
        axes = {}
        for name, (key, values, source) in zip(names, written, strict=True):
            axis = name if names.count(name) == 1 else key
            if axis in axes:
                self._refuse(source, "is given twice")
            axes[axis] = self._choices(axis, _path_of(key), values, source)
        return axes

    def _choices(self, axis: str, path: KeyPath | None, values: Any, source: KeyPath) -> list[Choice]:
        """With no `path`, the axis has a name of the writer's, and each value is a map of settings."""
        items = list(values.items() if isinstance(values, dict) else enumerate(_listed(values)))
        if path is None and not all(isinstance(value, dict) for _, value in items):
            self._refuse_unknown(source, "; or give each of its values as a map of settings")
            return []
        if not items:
            self._refuse(source, "has no values; list at least one")
        choices, seen = [], set()
        for number, (key, value) in enumerate(items, 1):
            place = (*source, key) if isinstance(values, dict | list) else source
            name = key if isinstance(key, str) else None
            if path is None:
                name = value.get("name", name)
                settings = self._settings({k: v for k, v in value.items() if k != "name"}, place)
            else:
                settings = self._setting(path, value, place)
            if name is None and (text := json_text(value)) in seen:
                self._refuse(place, "repeats an earlier value; to run it twice, give repetitions")
            elif name is None:
                seen.add(text)
            elif not (isinstance(name, str) and 0 < len(name.strip()) <= _LONGEST_GIVEN_NAME):
                self._refuse(place, f"needs a name of 1 to {_LONGEST_GIVEN_NAME} characters")
            shown = settings if path is None else settings[:1]
            label = " ".join(str(name).split()) if name is not None else _label(shown)
            choices.append(Choice(label or f"{axis} {number}", settings))
        uses = Counter(it.label for it in choices)
        return [
            it if uses[it.label] == 1 else it._replace(label=f"{it.label} ({number})")
            for number, it in enumerate(choices, 1)
        ]

    def _settings(self, written: dict[str, Any], place: KeyPath) -> list[Setting]:
        settings = []
        for key, value in written.items():
            if path := _path_of(key):
                settings += self._setting(path, value, (*place, key))
            else:
                self._refuse_unknown((*place, key))
        return settings

    def _setting(self, path: KeyPath, value: Any, place: KeyPath) -> list[Setting]:
        if path == ("agent", "system_prompt") and isinstance(value, str) and _LIKE_A_FILE.fullmatch(value):
            self._refuse(place, f"is {quoted(value)}, which would be sent as the prompt; use prompt_file")
        if path[-1] == "model" and isinstance(value, str) and name_of(value).strip() not in ("", value):
            # As with --model, NAME@URL.
            parts = model_settings("model", unpack(value))
            return [Setting((*path[:-1], key), it, place) for key, it in parts.items()]
        return [Setting(path, value, place)]

    def _refuse_unknown(self, source: KeyPath, other_way: str = "") -> None:
        if isinstance(source[-1], int) or source == ("matrix",):
            return self._refuse(source, "must list maps of settings, such as {model: a, prompt_file: a.md}")
        near = suggestion(source[-1].partition(".")[0], [*_SHORT_NAMES, *_SUITE_KEYS])
        remedy = near or f"; use a path such as agent.model or user_simulator.language{other_way}"
        return self._refuse(source, f"is not a setting that can be varied{remedy}")

    def _refuse(self, source: KeyPath, cause: str) -> None:
        self.problems.add(Location(self.file, source), cause)


def _flattened(matrix: dict[str, Any]) -> Iterator[tuple[str, Any, KeyPath]]:
    for key, values in matrix.items():
        is_section = key in _SECTIONS and isinstance(values, dict)
        if is_section and any(isinstance(it, list) for it in values.values()):
            yield from ((f"{key}.{inner}", it, ("matrix", key, inner)) for inner, it in values.items())
        else:
            yield key, values, ("matrix", key)


def _path_of(key: str) -> KeyPath | None:
    if short := _SHORT_NAMES.get(key) or _SHORT_NAMES.get(key.removesuffix("s")):
        return short
    parts = re.findall(r"[^.\[\]]+", key) if _PATH.fullmatch(key) else [""]
    return tuple(parts) if parts[0] in _SUITE_KEYS else None


def _last_key(key: str) -> str:
    """The agent's and the user's settings go by their own names, and others' by their paths."""
    path = _path_of(key)
    is_short = path and len(path) == 2 and (path in _SHORT_NAMES.values() or path[0] in ("agent", "defaults"))
    return str(path[-1]) if path and is_short else key


def _listed(values: Any) -> list[Any]:
    return values if isinstance(values, list) else [] if values is None else [values]


def _label(settings: Sequence[Setting]) -> str:
    """Empty when a value is too long to read, or may hold a key."""
    words = [_words(it.path, it.value) for it in settings if it.path[-1] != "base_url" or len(settings) == 1]
    return ", ".join(words) if all(words) and len(words) <= 3 else ""


def _words(path: KeyPath, value: Any) -> str:
    if isinstance(value, dict):
        key = next((it for it in ("model", "python") if isinstance(value.get(it), str)), None)
        return _words((*path, key), value[key]) if key else ""
    if value is None:
        return "none"
    if isinstance(value, list) or _MAY_HOLD_A_KEY.search(dotted(path[1:])):
        return ""
    text = str(value).strip() if isinstance(value, str) else json_text(value)
    # An object of this process goes by its own name.
    text = re.sub(r"^<object \w+>:", "", text)
    width = _LONGEST_GIVEN_NAME if str(path[-1]).endswith(("model", "_file")) else _LONGEST_LABEL
    return text if len(text) <= width and "\n" not in text and "://" not in text else ""
