"""Where a judge's facts come from."""

import hashlib
import os
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from sparring.v1.suite_pb2 import KnowledgeSource
from sparring_domain.suite.bad_input import Fault
from sparring_domain.suite.files.decoding import note_file
from sparring_domain.suite.written.fields import (
    ErrorAtKey,
    Name,
    Number,
    Text,
    Written,
    existing_file,
    short_for,
)
from sparring_runtime.text import pack, readable, unpack

DEFAULT_PASSAGES, MOST_PASSAGES = 4, 20
_MOST_BYTES = 16 * 2**20
_ENDINGS = (".txt", ".md", ".markdown", ".html", ".htm", ".pdf")
_TOO_LARGE = f"hold more than {_MOST_BYTES // 2**20} MiB; put them in a knowledge base, and give its name"


class Documents(Written):
    """A file, or a folder of text, Markdown, HTML and PDF files."""

    path: Text
    name: Name | None = Field(None, description="What the judge is told that a file is called.")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


_Entry = Annotated[Documents, short_for("path", Documents)]


class KnowledgeBase(Written):
    """Trusted documents, from which the passages nearest to each case are shown to the judge."""

    name: Name | None = Field(None, description="A knowledge base of the workspace.")
    documents: Annotated[
        list[_Entry], BeforeValidator(_listed, json_schema_input_type=list[_Entry] | _Entry)
    ] = Field(default_factory=list, description="Files and folders, in place of a name.")
    passages: Annotated[int, Field(ge=1, le=MOST_PASSAGES), Number] = Field(
        DEFAULT_PASSAGES, description="How many are looked up for each of a case's questions."
    )
    _source: KnowledgeSource = PrivateAttr()

    @model_validator(mode="after")
    def _reads_its_documents(self, info: ValidationInfo) -> Self:
        self._source = source = KnowledgeSource(name=self.name, passages=self.passages)
        room = _MOST_BYTES
        for index, entry in enumerate(self.documents):
            try:
                for name, path in _files(entry, info):
                    note_file(path)
                    with open(path, "rb") as file:
                        content = file.read(room + 1)
                    if (room := room - len(content)) < 0:
                        raise ErrorAtKey("documents", _TOO_LARGE)
                    source.documents.add(name=name, content=content)
            except ErrorAtKey:
                raise
            except ValueError as error:
                raise ErrorAtKey(("documents", index), str(error)) from None
            except OSError as error:
                cause = f"cannot be read: {readable(pack(str(error.filename)))}: {error.strerror}"
                raise ErrorAtKey(("documents", index), cause) from None
        for keys, cause in settle_source(source):
            raise ErrorAtKey(keys, cause)
        return self

    def message(self) -> KnowledgeSource:
        return self._source


def settle_source(source: KnowledgeSource) -> Iterator[Fault]:
    """What is wrong with it. Fills in its defaults and digests."""
    source.passages = source.passages or DEFAULT_PASSAGES
    if bool(source.name.strip()) == bool(source.documents):
        yield (), "needs either the name of a knowledge base or documents, and not both"
    if not 0 < source.passages <= MOST_PASSAGES:
        yield ("passages",), f"is {source.passages}; use 1 to {MOST_PASSAGES}"
    if sum(len(document.content) for document in source.documents) > _MOST_BYTES:
        yield ("documents",), _TOO_LARGE
    for document in source.documents:
        document.digest = hashlib.sha256(document.content).hexdigest()[:16]
        if not document.name.strip():
            yield ("documents",), "has one without a name"
        elif not document.content:
            yield ("documents",), f"has an empty file, {readable(document.name)[:255]}"


def _files(entry: Documents, info: ValidationInfo) -> list[tuple[str, str]]:
    """The name and the path of each. A folder's hidden and empty files are passed over."""
    places = (os.path.abspath(os.path.join(start, unpack(entry.path))) for start in info.context or ("",))
    if (folder := next(filter(os.path.isdir, places), None)) is None:
        path = existing_file(entry.path, info)
        return [(entry.name or pack(os.path.basename(path)), path)]
    if entry.name:
        raise ValueError("is a folder, which takes no name")
    paths = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [os.path.join(parent, it) for it in names if it[0] != "." and it.lower().endswith(_ENDINGS)]
    if not (paths := sorted(path for path in paths if os.path.isfile(path) and os.path.getsize(path))):
        raise ValueError(f"is a folder with no documents; they end in {', '.join(_ENDINGS)}")
    return [(pack(os.path.relpath(path, folder)), path) for path in paths]
