"""Writes a suite from another tool's tests."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sparring.errors import BadInput, public_errors


@dataclass(frozen=True)
class ConvertedSuite:
    """What `init_from` wrote."""

    path: Path
    # What the file was, such as "a promptfoo configuration".
    source: str
    case_count: int
    # The names of the cases that lost an assertion. Each has a `todo` check, and is an error until that goes.
    unchecked: list[str]
    # What was left out or works differently, with its places.
    notes: list[str]


def init_from(
    file: str | os.PathLike[str], folder: str | os.PathLike[str] = ".", *, agent: dict[str, Any] | None = None
) -> ConvertedSuite:
    """Writes `suite.yaml` in `folder` from promptfoo's, ADK's, DeepEval's or tau2-bench's tests.

    `agent` is a suite's `agent` map, and takes the place of any providers. Nothing is overwritten.
    """
    from sparring_domain.converters import convert

    path = Path(folder, "suite.yaml")
    with public_errors():
        made = convert(os.fspath(file), agent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as written:
            written.write(made.text)
    except OSError as error:
        exists = os.path.lexists(path)
        cause = f"{path} exists already; name another folder" if exists else f"{path}: {error.strerror}"
        raise BadInput(cause) from None
    return ConvertedSuite(path, made.source, made.case_count, made.unchecked, made.notes)
