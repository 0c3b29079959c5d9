"""The base class of each kind of catalogue entry, and the rules of ids and names."""

import hashlib
import secrets
from collections.abc import Iterable, Mapping
from copy import copy
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

from google.protobuf.timestamp_pb2 import Timestamp

from sparring_domain.suite import limits
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.text import unpack

if TYPE_CHECKING:
    from sparring_resource.catalogue.edit import Edit

_ID_BYTES = 12


class Entry(Protocol):
    """A protobuf message with these four fields."""

    id: str
    created_at: Timestamp
    updated_at: Timestamp
    etag: str

    def SerializeToString(self, *, deterministic: bool = ...) -> bytes: ...
    def ClearField(self, field_name: Any) -> None: ...


E = TypeVar("E", bound=Entry)


class Kind(Generic[E]):
    # As requests name it: "agent" for the fields `agent` and `agent_id`.
    name: ClassVar[str]
    message: type[E]
    # Fields besides the four of every entry that a client cannot set.
    output_only: ClassVar[tuple[str, ...]] = ()

    @property
    def noun(self) -> str:
        return self.name.replace("_", " ")

    def title(self, entry: E) -> str:
        """What people know it by."""
        return str(getattr(entry, "name", "") or next(iter(self.names(entry).values()))).rpartition("\0")[2]

    def names(self, entry: E) -> Mapping[str, str]:
        """By field, what no other entry of this kind in the workspace may have. `find` takes these too."""
        return {"name": name} if (name := getattr(entry, "name", "")) else {}

    def parent_id(self, entry: E) -> str:
        """The entry that this one is listed under, and deleted with."""
        return ""

    def uses(self, entry: E) -> Iterable[str]:
        """The id, or the `name_digest`, of each entry that must stay for as long as this one does."""
        return ()

    async def validate(self, edit: "Edit", entry: E) -> None:
        """Refuses what is wrong with a client's entry by itself, fills in defaults and takes out its keys."""

    async def link(self, edit: "Edit", entry: E, previous: E | None) -> None:
        """After `validate`: checks the entry against others, and may change those."""

    async def unlink(self, edit: "Edit", entry: E) -> None:
        """Before a client's Delete: refuses it, or changes what was kept only for the entry's sake."""


def check_name(name: str, field: str) -> None:
    if not name.strip():
        raise invalid(field, "is empty")
    if len(unpack(name)) > limits.NAME_LENGTH:
        raise invalid(field, f"has {len(unpack(name)):,} characters; use at most {limits.NAME_LENGTH}")


def name_digest(kind: str, name: str) -> str:
    """Stands for a name in tables, which take neither NUL nor keys of any length."""
    return hashlib.sha256(f"{kind}/{name}".encode()).hexdigest()[:32]


def new_id() -> str:
    return secrets.token_hex(_ID_BYTES)


def id_from(*parts: str) -> str:
    return hashlib.sha256("/".join(parts).encode()).hexdigest()[: _ID_BYTES * 2]


def can_be_id(text: str) -> bool:
    return len(text) == _ID_BYTES * 2 and text.isascii() and text.isalnum()


def unstamped(entry: E) -> E:
    """A copy without its timestamps and etag."""
    bare = copy(entry)
    for field in ("created_at", "updated_at", "etag"):
        bare.ClearField(field)
    return bare
