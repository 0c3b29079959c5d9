"""Writes cases to YAML: as a new file, or added to one that exists."""

import os
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from sparring.errors import BadInput
from sparring.v1.suite_pb2 import Case
from sparring_domain import suite
from sparring_domain.wording import inert
from sparring_runtime.whole_file import whole_file

_HEADING = b"# Findings of `sparring redteam`, kept as cases. List this file under a suite's `cases`.\n"


def free_path(stem: str, folder: Path = Path()) -> Path:
    paths = (folder / (f"{stem}.yaml" if number == 1 else f"{stem}-{number}.yaml") for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def check_new(name: str | os.PathLike[str]) -> Path:
    """Refuses a path that cannot take a new file, before anything is paid for."""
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


class CaseFile:
    """A YAML list of cases that is only ever added to, so that edits and comments in it stay."""

    def __init__(self, path: str | os.PathLike[str], heading: bytes = _HEADING) -> None:
        """Refuses a file that cannot take cases, before anything is paid for."""
        self._heading = heading
        self.path = Path(path)
        if self.path.suffix.lower() not in (".yaml", ".yml") or self.path.is_dir():
            raise BadInput(f"{self.path}: kept cases are written as YAML; name a file that ends in .yaml")
        self._read()

    def add(self, cases: Sequence[Case]) -> int:
        """How many were new. With none, no file is made."""
        text, names = self._read()
        if new := [case for case in cases if case.name not in names]:
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with whole_file(self.path) as out:
                    out.write((text or self._heading).rstrip(b"\n") + b"\n" + cases_text(new, ""))
            except OSError as error:
                raise BadInput(f"{self.path}: cannot be written: {error.strerror}") from None
        return len(new)

    def _read(self) -> tuple[bytes, set[str]]:
        try:
            text = self.path.read_bytes()
        except FileNotFoundError:
            return b"", set()
        except OSError as error:
            raise BadInput(f"{self.path}: cannot be read: {error.strerror}") from None
        lines = [it for it in text.removeprefix(b"\xef\xbb\xbf").splitlines() if it.strip()[:1] not in b"#"]
        if not lines:
            return text, set()
        if not lines[lines[0].rstrip() == b"---" and len(lines) > 1].startswith(b"- ") or b"..." in lines:
            raise BadInput(
                f"{self.path}: that is not a plain list of cases, so it is left alone; name another"
            )
        return text, {case.name for case in suite.load_cases(self.path)}
