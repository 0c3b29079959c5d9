"""Opens the one channel by which a client reaches a server's gateway."""

import os
import ssl
from pathlib import Path
from urllib.parse import quote, urlsplit

import grpc

from sparring.errors import BadInput
from sparring_runtime.hosting.rpc import open_channel

_PORTS = {"http": 80, "https": 443}


class BadServerSetting(BadInput):
    """The address, key, workspace or CA file cannot be used as it is written."""


def open_server(
    address: str, key: str = "", workspace: str = "", ca_file: str | os.PathLike[str] | None = None
) -> grpc.aio.Channel:
    """`address` is HOST:PORT or an http(s):// URL. https means TLS, and `ca_file` is whom it trusts."""
    target, is_encrypted = _target(address)
    for name, value in (("SPARRING_API_KEY", key), ("SPARRING_WORKSPACE", workspace)):
        if not (value.isascii() and value.isprintable()):
            raise BadServerSetting(f"{name} holds a line break or another character that cannot be sent")
    if ca_file and not is_encrypted:
        raise BadServerSetting(f"SPARRING_CA_FILE is set, but {address} has no TLS; use https://{target}")
    tls = grpc.ssl_channel_credentials(_certificates(ca_file) if ca_file else None) if is_encrypted else None
    return open_channel(target, key, workspace=workspace, tls=tls)


def _target(address: str) -> tuple[str, bool]:
    has_scheme = "://" in address
    try:
        url = urlsplit(address if has_scheme else f"//{address}")
        port = url.port or _PORTS.get(url.scheme)
    except ValueError:
        raise _bad_address() from None
    has_more = url.path.strip("/") or url.query or url.fragment or url.username
    if not (url.hostname and port) or has_more or (has_scheme and url.scheme not in _PORTS):
        raise _bad_address()
    host = f"[{url.hostname}]" if ":" in url.hostname else url.hostname
    return f"{host}:{port}", url.scheme == "https"


def _bad_address() -> BadServerSetting:
    # The value is left out, since a pasted sign-in link holds a secret.
    return BadServerSetting("SPARRING_SERVER must be HOST:PORT, or an http:// or https:// URL with no path")


def _certificates(ca_file: str | os.PathLike[str]) -> bytes:
    try:
        # gRPC would report a bad file only as a server that cannot be reached.
        ssl.create_default_context(cafile=os.fspath(ca_file))
        return Path(ca_file).read_bytes()
    except ssl.SSLError:
        raise BadServerSetting(f"SPARRING_CA_FILE: {ca_file} holds no PEM certificate") from None
    except OSError as error:
        raise BadServerSetting(f"SPARRING_CA_FILE: cannot read {ca_file}: {error.strerror}") from None


def console_url(address: str, workspace: str) -> str:
    """Where a browser finds that server's console."""
    target, is_encrypted = _target(address)
    scheme = "https" if is_encrypted else "http"
    origin = f"{scheme}://{target}".removesuffix(f":{_PORTS[scheme]}")
    return origin + (f"/w/{quote(workspace, safe='')}" if workspace else "")
