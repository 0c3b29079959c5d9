"""Reads a matrix's result file, which holds an ordinary one for each cell under `runs`."""

import json
import os
import tempfile
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from sparring.v1.matrix_pb2 import Cell
from sparring.v1.matrix_service_pb2 import Matrix
from sparring_domain.result_files.json_stream import NotJson
from sparring_domain.result_files.walking import json_stream
from sparring_domain.suite import BadInput
from sparring_runtime.text import pack, pack_json

T = TypeVar("T")


def is_matrix_file(path: str | os.PathLike[str]) -> bool:
    # A pipe can be read only once.
    if not os.path.isfile(path):
        return False
    with suppress(OSError, ValueError), json_stream(os.fspath(path)) as stream:
        for key in stream.keys():  # noqa: SIM118
            if key in ("matrix", "run", "results", "aggregate"):
                return key == "matrix" and stream.peek() == "{"
            stream.value()
    return False


def read_unstarted(path: str | os.PathLike[str]) -> Matrix:
    """Its name and how it ended, with only the cells that have no run. For a file that `read_cells` took."""
    head: dict[str, Any] = {}
    with json_stream(file := os.fspath(path)) as stream:
        for key in stream.keys():  # noqa: SIM118
            if key == "runs":
                deque(stream.items(), maxlen=0)
            else:
                head[key] = pack_json(stream.value())
    try:
        matrix = Matrix(**{key: head["matrix"][key] for key in ("id", "name", "status", "status_reason")})
        for it in (it for it in head["cells"] if not it["run_id"]):
            labels = [Cell.Label(axis=axis, value=it["labels"][axis]) for axis in head["axes"]]
            matrix.cells.add(cell=Cell(name=it["name"], labels=labels))
    except (KeyError, TypeError):
        raise BadInput(f"{file}: its matrix, axes or cells are not as `sparring run` wrote them") from None
    return matrix


def read_cells(path: str | os.PathLike[str], read: Callable[[str], T]) -> list[T]:
    """What `read` makes of each cell's result file. Raises BadInput."""
    file, cells = os.fspath(path), []
    with json_stream(file) as stream, tempfile.TemporaryDirectory() as folder:
        part = os.path.join(folder, "cell.json")
        try:
            for key in stream.keys():  # noqa: SIM118
                if key != "runs":
                    stream.value()
                    continue
                for line, value in stream.items():
                    with open(part, "w", encoding="ascii") as out:
                        json.dump(value, out)
                    try:
                        cells.append(read(part))
                    except BadInput as error:
                        cause = error.problems[0].partition(": ")[2]
                        raise BadInput(f"{file}:{line}: runs[{len(cells)}]: {pack(cause)}") from None
        except (NotJson, UnicodeError) as error:
            raise BadInput(f"{file}:{stream.line}: not valid JSON: {error}") from None
    if not cells:
        raise BadInput(f"{file}: none of this matrix's cells was run")
    return cells
