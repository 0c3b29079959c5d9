"""One page of a query over the rollups."""

import json
from collections.abc import Callable
from io import BytesIO
from typing import Any, Generic, TypeVar

from sparring_analytics.stores import Session
from sparring_runtime.hosting.paging import PageRequest, page_size, token_number

T = TypeVar("T")
Row = dict[str, Any]


class PagedQuery(Generic[T]):
    def __init__(self, sql: str, read: Callable[[Row], T], request: PageRequest) -> None:
        """The order of `sql` must be total, so that pages neither overlap nor leave gaps."""
        self.sql = sql
        self.read = read
        self.size, self.offset = page_size(request.page_size), token_number(request.page_token)

    async def ask(self, session: Session) -> tuple[list[T], str]:
        """The page, and the token of the next if there is one."""
        out = BytesIO()
        await session.select(f"{self.sql} LIMIT {self.size + 1} OFFSET {self.offset}", out, session.database)
        lines = out.getvalue().splitlines()
        token = str(self.offset + self.size) if len(lines) > self.size else ""
        return [self.read(json.loads(line)) for line in lines[: self.size]], token
