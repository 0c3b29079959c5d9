"""The public port's own settings."""

import ssl
from functools import cached_property
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, field_validator

from sparring_runtime.hosting.environment import EnvironmentSettings, Words
from sparring_runtime.hosting.readiness import CannotStart

LARGEST_REQUEST_BYTES = 32 * 2**20
_USUAL_PORTS = {"http": 80, "https": 443}


def _origin(text: str) -> str:
    """The origin as a browser would write it."""
    # A login in it is not quoted back.
    problem = ValueError(f'has "{text.rpartition("@")[2]}"; write an origin, such as https://app.example')
    try:
        url = urlsplit(text.lower())
        port = url.port
    except ValueError:
        raise problem from None
    if url.scheme not in _USUAL_PORTS or not url.hostname or url.path.strip("/") or set("*@?#") & set(text):
        raise problem
    address = url.netloc.rpartition(":")[0] if port == _USUAL_PORTS[url.scheme] else url.netloc
    return f"{url.scheme}://{address}"


class EdgeSettings(EnvironmentSettings):
    public_url: Annotated[str, AfterValidator(lambda url: url and _origin(url))] = Field(
        "",
        description="The origin that browsers use, such as `https://sparring.example`. Sign-in returns to it."
        " By default the address that the gateway listens on.",
    )
    environment_public_url: Annotated[str, AfterValidator(lambda url: url and _origin(url))] = Field(
        "",
        description="The origin at which agents call an environment's tools, if not `SPARRING_PUBLIC_URL`.",
    )
    tls_cert: str = Field("", description="A PEM file, read at start. With it, the port speaks only TLS.")
    tls_key: str = Field("", description="The PEM file of its unencrypted key.")
    allowed_origins: Annotated[Words, AfterValidator(lambda words: frozenset(map(_origin, words)))] = Field(
        frozenset(), description="Other origins whose pages may call, separated by commas."
    )
    console_folder: Path | None = Field(None, description="A build of the console to serve instead.")

    @field_validator("console_folder")
    @classmethod
    def _check_console(cls, folder: Path | None) -> Path | None:
        if folder and not (folder / "index.html").is_file():
            raise ValueError(f"({folder}) has no index.html; build the console into it")
        return folder

    @cached_property
    def tls(self) -> ssl.SSLContext | None:
        certificate, key = self.tls_cert, self.tls_key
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


read_settings = EdgeSettings.read
