"""Turns a suite's URL and headers into ones that can be sent."""

import re
from collections.abc import Mapping
from urllib.parse import urlsplit

from sparring_providers.models.errors import setup_error
from sparring_providers.models.secrets import Secrets

_HEADER_NAME = re.compile(r"[!#$%&'*+.^_`|~0-9A-Za-z-]+")
_CONTROL = re.compile("[\x00-\x08\x0a-\x1f\x7f\ud800-\udfff]")


def shown_url(url: str) -> str:
    """The URL without its password and query, which often hold a key."""
    return re.sub(r"(^|//)[^/]*@", r"\1", url.partition("?")[0].partition("#")[0])


def resolve_url(written: str, secrets: Secrets, owner: str) -> str:
    """Fills in secrets. Raises CallFailed, which shows the URL only as it was written."""
    return checked_url(secrets.expand_url(written), written, owner)


def checked_url(url: str, written: str, owner: str) -> str:
    url = url.strip()
    try:
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna")
        usable = parts.scheme in ("http", "https") and host and b" " not in host and parts.port != 0
    except ValueError:
        usable = False
    if not usable or _CONTROL.search(url):
        raise setup_error(
            f'{owner} has the URL "{shown_url(written)}", which is not valid; write it as http://host:port/path'
        )
    return url


def resolve_headers(written: Mapping[str, str], url: str, secrets: Secrets, owner: str) -> dict[str, str]:
    """For a request to `url`, as it was written."""
    if not secrets.local and any(name.lower() == "host" for name in written):
        # Behind a shared front, it would take the request, with its keys, to another host than the URL's.
        raise setup_error(f"{owner} cannot set the Host header on a server")
    return {name: checked_header(name, secrets.expand(value, url), owner) for name, value in written.items()}


def checked_header(name: str, value: str, owner: str) -> str:
    value = value.strip()
    if not _HEADER_NAME.fullmatch(name):
        raise setup_error(f'{owner} has a header named "{name}", which HTTP does not allow')
    if _CONTROL.search(value):
        raise setup_error(f"{owner} has a line break or control character in its {name} header")
    return value
