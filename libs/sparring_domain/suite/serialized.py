"""A list of protobuf messages that takes little memory."""

from collections.abc import Iterator, Sequence
from typing import TypeVar, overload

from google.protobuf.message import Message

M = TypeVar("M", bound=Message)


class Serialized(Sequence[M]):
    """Holds bytes, and parses one when it is asked for. Changing that copy changes nothing here."""

    def __init__(self, kind: type[M], items: list[bytes]) -> None:
        self._kind = kind
        self._items = items

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[M]:
        return map(self._kind.FromString, self._items)

    @overload
    def __getitem__(self, index: int) -> M: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[M]: ...
    def __getitem__(self, index: int | slice) -> M | Sequence[M]:
        if isinstance(index, slice):
            return Serialized(self._kind, self._items[index])
        return self._kind.FromString(self._items[index])
