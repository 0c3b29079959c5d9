"""A file of cases that did not exist before."""

import os
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from sparring.errors import BadInput
from sparring.v1.suite_pb2 import Case


def free_path(stem: str, folder: Path = Path()) -> Path:
    paths = (folder / (f"{stem}.yaml" if number == 1 else f"{stem}-{number}.yaml") for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def check_new(name: str | os.PathLike[str]) -> Path:
    """Before anything is paid for."""
    path = Path(name)
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise BadInput(f"{path}: cases are written as YAML; name a file that ends in .yaml")
    if os.path.lexists(path):
        raise BadInput(f"{path}: that exists already, so it is left alone; name another file")
    folder = next(it for it in path.absolute().parents if it.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise BadInput(f"{path}: cannot be written in {folder}")
    return path


def cases_text(cases: Sequence[Case], heading: str) -> bytes:
    from sparring_domain.suite.writing import case_list
    from sparring_domain.wording import inert

    printable = ("".join(filter(str.isprintable, inert(line))) for line in heading.splitlines())
    return "".join(f"# {line}\n" for line in printable).encode() + case_list(cases)


def write_new(name: str | os.PathLike[str], text: bytes) -> Path:
    path = check_new(name)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as out:
            out.write(text)
    except OSError as error:
        raise BadInput(f"{path}: cannot be written: {error.strerror}") from None
    return path
