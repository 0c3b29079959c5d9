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


def items_of(page: Any) -> Sequence[Any]:
    """A page's items are its first repeated field."""
    items: Sequence[Any] = getattr(page, next(it.name for it in page.DESCRIPTOR.fields if is_repeated(it)))
    return items
