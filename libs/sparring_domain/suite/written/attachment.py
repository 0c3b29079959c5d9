"""An image or a PDF that goes with one of the user's messages."""

import os
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    PrivateAttr,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from sparring.v1 import conversation_pb2 as pb
from sparring_domain.suite.written.fields import (
    ON_A_SERVER,
    Count,
    ErrorAtKey,
    Name,
    Text,
    Written,
    existing_file,
)
from sparring_providers.messages import attachments as files
from sparring_runtime.text import pack, readable


class Attachment(Written):
    """A PNG, JPEG, GIF, WebP or PDF file. Its path alone will do."""

    path: Text | None = Field(None, description="Relative to the suite.")
    data: Text | None = Field(None, description="In place of a path: base64, or a data URL.")
    url: Text | None = Field(None, description="In place of a path: a link to an image. It is never fetched.")
    name: Name | None = Field(None, description="What it is called. The file's name when left out.")
    message_number: Count = Field(1, description="Which of the user's messages it goes with, from 1.")
    _read: pb.Attachment = PrivateAttr()

    @model_validator(mode="after")
    def _is_read(self, info: ValidationInfo) -> Self:
        if sum(map(bool, (self.path, self.data, self.url))) != 1:
            raise ValueError("needs one of path, data and url")
        self._read = read = pb.Attachment(name=self.name, url=self.url)
        if self.data:
            read.content = files.decoded(self.data)
        if not self.path:
            files.settle(read)
            return self
        if info.context is ON_A_SERVER:
            raise ValueError(
                "names a file, which a server does not read; use sparring push, or give its data"
            )
        path = existing_file(self.path, info)
        read.name = read.name or pack(os.path.basename(path))
        try:
            with open(path, "rb") as file:
                read.content = file.read(files.FILE_BYTES + 1)
            files.settle(read)
        except (OSError, ValueError) as error:
            cause = f"cannot be read: {error.strerror}" if isinstance(error, OSError) else error
            raise ValueError(f"names {readable(pack(path))}, which {cause}") from None
        return self

    def message(self) -> pb.Attachment:
        self._read.message_index = self.message_number - 1
        return self._read


def _entries(written: Any) -> Any:
    def entry(it: Any) -> Any:
        if not isinstance(it, str):
            return it
        return {"data" if it.startswith("data:") else "url" if files.is_link(it) else "path": it}

    return list(map(entry, written if isinstance(written, list) else [written]))


Attachments = Annotated[
    list[Attachment],
    BeforeValidator(_entries, json_schema_input_type=list[Attachment | str] | Attachment | str),
]


class UserMessage(Written):
    """What the user says, with files. Text alone will do."""

    ignored = frozenset({"role"})

    content: str = Field("", description="The words.")
    attachments: Attachments = Field(default_factory=list, description="Images and PDFs.")

    @model_validator(mode="before")
    @classmethod
    def _from_other_forms(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            return written
        if written.get("role", "user") != "user":
            raise ErrorAtKey("role", 'must be "user"')
        if "text" in written and "content" not in written:
            written = {"content" if key == "text" else key: it for key, it in written.items()}
        if isinstance(parts := written.get("content"), list):
            words, entries = _read_parts(parts)
            return written | {
                "content": words,
                "attachments": entries + _entries(written.get("attachments", [])),
            }
        return written

    @model_validator(mode="after")
    def _has_something(self) -> Self:
        if not (self.content.strip() or self.attachments):
            raise ValueError("is empty")
        return self


def _read_parts(parts: list[Any]) -> tuple[str, list[Any]]:
    """OpenAI's parts, in which a path may stand for an address."""
    words, entries = [], []
    for index, part in enumerate(parts):
        match part:
            case {"type": "text", "text": str(text)}:
                words.append(text)
            case {"type": "image_url", "image_url": str(source) | {"url": str(source)}}:
                entries += _entries(source)
            case {"type": "file", "file": {"file_data": str(data), **rest}}:
                entries.append({"data": data, "name": rest.get("filename")})
            case _:
                raise ErrorAtKey(
                    (index,), "is not a text, image_url or file part; list files under attachments"
                )
    return "\n".join(words), entries


def _said(written: Any, info: ValidationInfo) -> str | UserMessage:
    """Nearly every message is text, which stays as it is."""
    if isinstance(written, str):
        # A bare YAML scalar is a subclass.
        return str(written)
    if isinstance(written, list) and written and all(isinstance(it, dict) for it in written):
        written = {"content": written}
    if not isinstance(written, dict) or written.keys().isdisjoint(("content", "text", "attachments")):
        # For the usual message on a value that is not text.
        return TypeAdapter(str).validate_python(written)
    return UserMessage.model_validate(written, context=info.context)


_Written = str | UserMessage | list[dict[str, Any]]
Said = Annotated[str | UserMessage, PlainValidator(_said, json_schema_input_type=_Written)]
Script = Annotated[
    list[Said],
    BeforeValidator(
        lambda it: [it] if isinstance(it, str) else it, json_schema_input_type=list[_Written] | str
    ),
]


def words(said: str | UserMessage) -> str:
    return said if isinstance(said, str) else said.content


def gather(attachments: list[Attachment], opening: str | UserMessage | None, script: list[Said]) -> None:
    """Adds each message's own files to the case's list. Raises ErrorAtKey."""
    messages = script if opening is None else [opening, *script]
    for index, file in enumerate(attachments):
        if script and file.message_number > len(messages):
            cause = f"is {file.message_number}, but the user's last message is number {len(messages)}"
            raise ErrorAtKey(("attachments", index, "message_number"), cause)
    for number, said in enumerate(messages, 1):
        if isinstance(said, UserMessage):
            attachments += (it.model_copy(update={"message_number": number}) for it in said.attachments)
    with_files = {it.message_number for it in attachments}
    for index, said in enumerate(script):
        if not words(said).strip() and index + 1 + (opening is not None) not in with_files:
            raise ErrorAtKey(("scripted_messages", index), "is empty")
    attachments.sort(key=lambda it: it.message_number)
    try:
        files.settle_all(it.message() for it in attachments)
    except ValueError as error:
        raise ErrorAtKey((), str(error)) from None
