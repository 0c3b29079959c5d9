"""Reads any listing of the API. Every listing has `page_token`, `next_page_token` and one list of items."""

from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from copy import deepcopy
from typing import Any, TypeVar

from sparring_runtime.descriptors import is_repeated

R = TypeVar("R")


async def pages(method: Callable[[R], Awaitable[Any]], request: R) -> AsyncIterator[Any]:
    """Each response of a listing. The caller's request is left as it is."""
    following: Any = deepcopy(request)
    while True:
        yield (page := await method(following))
        if not page.next_page_token:
            return
        following.page_token = page.next_page_token


async def paged(method: Callable[[R], Awaitable[Any]], request: R) -> AsyncIterator[Any]:
    """Each item of a listing, fetched a page at a time."""
    async for page in pages(method, request):
        for item in items_of(page):
            yield item


async def all_items(method: Callable[[R], Awaitable[Any]], request: R) -> list[Any]:
    return [item async for item in paged(method, request)]


async def first_items(
    method: Callable[[Any], Awaitable[Any]], request: Any, limit: int | None, largest_page: int = 1000
) -> tuple[list[Any], bool]:
    """At most `limit` items of a listing, and whether it has more."""
    found: list[Any] = []
    request.page_size = min(limit or largest_page, largest_page)
    async for page in pages(method, request):
        found += items_of(page)
        if limit and len(found) >= limit:
            return found[:limit], len(found) > limit or bool(page.next_page_token)
    return found, False


def items_of(page: Any) -> Sequence[Any]:
    """A page's items are its first repeated field."""
    items: Sequence[Any] = getattr(page, next(it.name for it in page.DESCRIPTOR.fields if is_repeated(it)))
    return items
