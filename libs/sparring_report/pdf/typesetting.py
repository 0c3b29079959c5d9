"""Runs Typst on our one template. Text reaches it as JSON, so none is ever read as markup."""

import json
from dataclasses import fields, is_dataclass
from importlib.resources import files
from typing import Any

from sparring_domain.wording import inert


def typeset(document: dict[str, Any]) -> bytes:
    """The template imports no package and uses Typst's own fonts, so nothing is downloaded."""
    import typst

    template = files(__package__).joinpath("report.typ").read_bytes()
    return typst.compile(template, format="pdf", sys_inputs={"report": json.dumps(_plain(document))})


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return inert(value)
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
