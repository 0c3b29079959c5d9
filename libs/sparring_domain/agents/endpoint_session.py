"""What an endpoint has given one conversation to send back: a session and cookies."""

import json
from collections.abc import Sequence
from typing import Any

import aiohttp
from yarl import URL


class Session:
    def __init__(self) -> None:
        self.id: Any = None
        # Its opening request has been answered.
        self.is_open = False
        self._jar: aiohttp.CookieJar | None = None

    @property
    def has_state(self) -> bool:
        return self.id is not None or self.is_open or bool(self._jar)

    def keep_cookies(self, url: URL, set_cookies: Sequence[str]) -> None:
        if self._jar is None:
            # `unsafe` takes cookies from an IP address.
            self._jar = aiohttp.CookieJar(unsafe=True, quote_cookie=False)
        self._jar.update_cookies_from_headers(set_cookies, url)

    def cookies_for(self, url: URL) -> list[str]:
        if not self._jar:
            return []
        # Browsers, too, send a Secure cookie to a plain http://localhost.
        is_local = url.host in ("localhost", "127.0.0.1", "::1")
        found = self._jar.filter_cookies(url.with_scheme("https") if is_local else url)
        return [f"{it.key}={it.coded_value}" for it in found.values()]

    def saved(self, url: str) -> str:
        cookies = [(it["domain"], it.OutputString()) for it in self._jar or ()]
        return json.dumps({"url": url, "id": self.id, "cookies": cookies})

    @classmethod
    def restored(cls, saved: str, url: str) -> "Session":
        """A new one, when the agent has since been given another URL."""
        session, state = cls(), json.loads(saved)
        if state["url"] == url:
            session.id, session.is_open = state["id"], True
            for host, cookie in state["cookies"]:
                session.keep_cookies(URL.build(scheme="https", host=host), [cookie])
        return session
