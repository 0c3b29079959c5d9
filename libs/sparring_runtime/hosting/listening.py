"""Parses and checks the HOST:PORT addresses in settings."""

import re

from sparring_runtime.hosting.readiness import CannotStart

_HOST_AND_PORT = re.compile(r"([\w.-]+|\[[0-9a-fA-F:.]+\]):([0-9]{1,5})", re.ASCII)


def host_and_port(setting: str, address: str, other_forms: str = "") -> tuple[str, int]:
    found = _HOST_AND_PORT.fullmatch(address)
    if not found or int(found[2]) > 65535:
        # A URL is not quoted back, since it may hold a password.
        written = "is a URL" if "/" in address or "@" in address else f'is "{address}"'
        raise CannotStart(f"{setting} {written}; use HOST:PORT{other_forms}")
    return found[1].strip("[]"), int(found[2])


def check_grpc_address(setting: str, address: str) -> None:
    if not re.match(r"(unix|unix-abstract|dns|ipv4|ipv6):(?![0-9]*$)", address):
        host_and_port(setting, address, " or unix:PATH")
