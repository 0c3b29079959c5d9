"""The public port's own settings."""

import ssl
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from sparring_runtime.hosting.host import CannotStart

LARGEST_REQUEST_BYTES = 32 * 2**20
_USUAL_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class EdgeSettings:
    tls: ssl.SSLContext | None
    allowed_origins: frozenset[str]
    # Where browsers reach the gateway, when that is not where it listens.
    public_url: str
    # A build of the console to serve in place of the packaged one.
    console_folder: Path | None


def read_settings(environment: Mapping[str, str]) -> EdgeSettings:
    origins = environment.get("SPARRING_ALLOWED_ORIGINS", "").replace(",", " ").split()
    public_url = environment.get("SPARRING_PUBLIC_URL", "")
    return EdgeSettings(
        _tls(environment.get("SPARRING_TLS_CERT", ""), environment.get("SPARRING_TLS_KEY", "")),
        frozenset(_origin("SPARRING_ALLOWED_ORIGINS", it) for it in origins),
        public_url and _origin("SPARRING_PUBLIC_URL", public_url),
        _console_folder(environment.get("SPARRING_CONSOLE_FOLDER", "")),
    )


def _console_folder(text: str) -> Path | None:
    if text and not Path(text, "index.html").is_file():
        raise CannotStart(f"SPARRING_CONSOLE_FOLDER ({text}) has no index.html; build the console into it")
    return Path(text) if text else None


def _tls(certificate: str, key: str) -> ssl.SSLContext | None:
    if not certificate and not key:
        return None
    if not (certificate and key):
        raise CannotStart("set both SPARRING_TLS_CERT and SPARRING_TLS_KEY, or neither")
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        # With no password at all, OpenSSL would ask for one at the terminal.
        context.load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise CannotStart(
            f"SPARRING_TLS_CERT ({certificate}) and SPARRING_TLS_KEY ({key}) must be a PEM certificate"
            f" and its unencrypted key: {error.strerror}"
        ) from None
    # Browsers offer both and so get HTTP/1.1. gRPC clients offer only h2.
    context.set_alpn_protocols(["http/1.1", "h2"])
    return context


def _origin(setting: str, text: str) -> str:
    """As a browser would write it."""
    problem = CannotStart(f'{setting} has "{text}"; write an origin, such as https://app.example')
    try:
        url = urlsplit(text.lower())
        port = url.port
    except ValueError:
        raise problem from None
    if url.scheme not in _USUAL_PORTS or not url.hostname or url.path.strip("/") or set("*@?#") & set(text):
        raise problem
    place = url.netloc.rpartition(":")[0] if port == _USUAL_PORTS[url.scheme] else url.netloc
    return f"{url.scheme}://{place}"
