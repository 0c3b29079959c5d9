"""A draft as YAML, laid out as a person would: short entries on one line, and shared ones said once."""

import textwrap
from collections.abc import Iterator
from typing import Any

import yaml

from sparring_domain.converters.draft import Draft, Map, filled
from sparring_domain.suite.files.scalars import UnquotedScalar
from sparring_domain.suite.writing import SuiteDumper
from sparring_runtime.text import json_text, map_strings, unpack

_WIDTH = 110
_ON_ONE_LINE = 85
_ORDER = ("name", "description", "agent", "matrix", "user_simulator", "judge")


class _Block(dict[str, Any]):
    """A map that has a line for each key, however short it is."""


class _Dumper(SuiteDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)

    def choose_scalar_style(self) -> Any:
        style = super().choose_scalar_style()
        text = getattr(self.event, "value", "")
        return '"' if style == "'" and "\\" not in text and '"' not in text else style


def _is_short(value: Any) -> bool:
    return len(text := json_text(value)) <= _ON_ONE_LINE and "\\n" not in text


def _map(dumper: _Dumper, value: Map) -> yaml.Node:
    is_flow = not isinstance(value, _Block) and _is_short(value)
    return dumper.represent_mapping("tag:yaml.org,2002:map", value, is_flow)


def _list(dumper: _Dumper, value: list[Any]) -> yaml.Node:
    is_flow = _is_short(value) and not any(isinstance(it, dict) for it in value)
    return dumper.represent_sequence("tag:yaml.org,2002:seq", value, is_flow)


def _as_typed(dumper: _Dumper, text: str) -> yaml.Node:
    return dumper.represent_scalar(dumper.resolve(yaml.ScalarNode, text, (True, False)), str(text))  # type: ignore[no-untyped-call]


_Dumper.add_representer(dict, _map)
_Dumper.add_representer(_Block, _map)
_Dumper.add_representer(list, _list)
_Dumper.add_representer(UnquotedScalar, _as_typed)


def _yaml(value: Any) -> str:
    return yaml.dump(value, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=_WIDTH)


def _unpacked(value: Map) -> _Block:
    return _Block(map_strings(value, lambda it: it if isinstance(it, UnquotedScalar) else unpack(it)))


def suite_text(draft: Draft, heading: str, notes: list[str]) -> str:
    settings, cases = _with_shared_in_defaults(draft)
    comments = [heading, *(["", "Left out, or different here:"] if notes else [])]
    for note in notes:
        comments += textwrap.wrap(note, _WIDTH - 2, initial_indent="- ", subsequent_indent="  ")
    return "\n".join(["".join(f"# {it}".rstrip() + "\n" for it in comments), *_parts(settings, cases)])


def _parts(settings: Map, cases: list[Map]) -> Iterator[str]:
    ordered = _unpacked({key: settings[key] for key in (*_ORDER, *settings) if key in settings})
    plain = _Block({key: it for key, it in ordered.items() if not isinstance(it, dict | list)})
    yield _yaml(plain)
    for key, value in ordered.items():
        if key not in plain:
            yield _yaml(_Block({key: _Block(value) if isinstance(value, dict) else value}))
    for index, case in enumerate(cases):
        # Indented by the dumper, since only it knows where a line of YAML begins.
        text = _yaml(_Block(cases=[_unpacked(case)]))
        yield text.removeprefix("cases:\n") if index else text


def _with_shared_in_defaults(draft: Draft) -> tuple[Map, list[Map]]:
    defaults, cases = dict(draft.settings.get("defaults", {})), draft.cases
    for key in ("checks", "expected_outcomes") if len(cases) > 1 else ():
        shared = [it for it in cases[0].get(key, ()) if all(it in case.get(key, ()) for case in cases)]
        defaults[key] = shared
        cases = [case | {key: [it for it in case.get(key, ()) if it not in shared]} for case in cases]
    return filled(draft.settings | {"defaults": filled(defaults)}), list(map(filled, cases))
