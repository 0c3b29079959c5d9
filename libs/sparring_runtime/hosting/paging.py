"""Page sizes and tokens, the same in every listing."""

from collections.abc import AsyncIterator, Mapping
from typing import Any, Protocol, TypeVar

from sparring_runtime.hosting.refusals import invalid

T = TypeVar("T")

_DEFAULT_PAGE, _LARGEST_PAGE = 100, 1000


class PageRequest(Protocol):
    page_size: int
    page_token: str


def page_size(asked: int) -> int:
    if asked < 0:
        raise invalid("page_size", "must not be negative")
    return min(asked or _DEFAULT_PAGE, _LARGEST_PAGE)


def token_number(token: str, field: str = "page_token") -> int:
    """Parses a page token that holds a position. An empty one is 0."""
    if token and not (token.isascii() and token.isdecimal() and len(token) < 19):
        raise invalid(field, "is not one that this server gave out")
    return int(token or 0)


def page_of(by_position: Mapping[int, T], request: PageRequest) -> tuple[list[T], str]:
    """Lowest position first, with the next page's token. Removals between pages skip nothing."""
    size, after = page_size(request.page_size), token_number(request.page_token)
    rest = sorted(position for position in by_position if position > after)
    return [by_position[it] for it in rest[:size]], str(rest[size - 1]) if len(rest) > size else ""


async def all_items(method: Any, request: Any, field: str, metadata: Any) -> AsyncIterator[Any]:
    """Each item of another service's listing, whose pages hold them in `field`. It advances `request`."""
    while True:
        page = await method(request, metadata=metadata)
        for item in getattr(page, field):
            yield item
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token
