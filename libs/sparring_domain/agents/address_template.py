"""A URL and headers with `{{placeholders}}`. A value stays text, and adds no host, path or header."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from sparring_providers.models.addresses import resolve_headers, resolve_url, shown_url
from sparring_providers.models.errors import CallFailed, setup_error
from sparring_runtime.text import readable
from sparring_runtime.text.templates import TemplateSyntax, as_text

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient
    from sparring_providers.models.transport import Target


LookUp = Callable[[str], Any]

_SYNTAX = TemplateSyntax(r"([^{}\"]*+)")
_BEFORE_THE_PATH = re.compile(r"(?:[^/?#]*://)?[^/?#]*")
_PRINTABLE = "".join(map(chr, range(0x20, 0x7F)))
_IN_A_COOKIE = _PRINTABLE.translate(dict.fromkeys(map(ord, ' ",;\\')))


class CannotBeSent(CallFailed):
    """No escape makes the value mere text in its place."""


def placeholders_in(url: str, headers: Mapping[str, str]) -> list[str]:
    """Their names. Raises ValueError for one that would choose the host."""
    hosts = (_BEFORE_THE_PATH.match(url)[0], *(it for name, it in headers.items() if name.lower() == "host"))  # type: ignore[index]
    if any("{{" in it for it in hosts):
        raise ValueError("has a placeholder in its host; use them in the path, the query or other headers")
    return [name.strip() for text in (url, *headers.values()) for name in _SYNTAX.pattern.findall(text)]


class AddressTemplate:
    def __init__(self, written: Any, owner: str, client: "ModelClient") -> None:
        """`written` is a message with a `url`, `headers` and a `method`. Raises CallFailed."""
        self._url = resolve_url(written.url, client.secrets, owner)
        headers = resolve_headers(written.headers, written.url, client.secrets, owner)
        try:
            self._is_fixed = not placeholders_in(self._url, headers)
        except ValueError as error:
            raise setup_error(f"{owner} {error}") from None
        self._headers = {name: value for name, value in headers.items() if "{{" in value}
        method = written.method.upper() or "POST"
        who = f"{owner} at {shown_url(written.url)}"
        self.unfilled = client.transport.target(
            who, self._url, headers, method=method, credentials="its headers"
        )

    def fill(self, look_up: LookUp) -> "Target":
        """A header or a parameter that needs a null is left out. Raises CallFailed."""
        if self._is_fixed:
            return self.unfilled
        from yarl import URL

        headers = self.unfilled.headers.copy()
        for name, value in self._headers.items():
            if _needs_a_null(value, look_up):
                del headers[name]
            else:
                safe = _IN_A_COOKIE if name.lower() == "cookie" else _PRINTABLE
                headers[name] = _filled(value, look_up, safe).strip()
        path, _, query = self._url.partition("#")[0].partition("?")
        segments = [(it, _filled(it, look_up)) for it in path.split("/")]
        for written, filled in segments:
            # Only a session may be missing, since the first request has none.
            if (
                filled != written
                and filled in ("", ".", "..")
                and (filled or "session" not in placeholders_in(f"/{written}", {}))
            ):
                names = " and ".join(placeholders_in(f"/{written}", {}))
                raise CannotBeSent(f"{names} is empty or only dots, and so would lead to another URL")
        pairs = [_filled(it, look_up) for it in query.split("&") if it and not _needs_a_null(it, look_up)]
        url = "/".join(filled for _, filled in segments) + (f"?{'&'.join(pairs)}" if pairs else "")
        return replace(self.unfilled, url=URL(url), headers=headers)


def _needs_a_null(template: str, look_up: LookUp) -> bool:
    return any(look_up(name.strip()) is None for name in _SYNTAX.pattern.findall(template))


def _filled(template: str, look_up: LookUp, safe: str = "") -> str:
    def escaped(found: re.Match[str]) -> str:
        value = look_up(found[1].strip())
        return "" if value is None else quote(readable(as_text(value)), safe=safe)

    return _SYNTAX.fill(template, escaped)
