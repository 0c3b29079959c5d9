"""Ports that stay free until a test binds them, and again whenever its server is down."""

import fcntl
import os
import secrets
import socket
import tempfile
from contextlib import suppress
from pathlib import Path

# Each byte stands for a port. Its lock keeps it from other workers until this one ends.
_RESERVATIONS = os.open(Path(tempfile.gettempdir(), f"sparring-ports-{os.getuid()}"), os.O_CREAT | os.O_RDWR)
_given = set()


def lasting_port():
    """Below those that the system hands out."""
    while True:
        if (port := 20000 + secrets.randbelow(10000)) in _given:
            continue
        with suppress(OSError):
            fcntl.lockf(_RESERVATIONS, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, port)
            socket.create_server(("127.0.0.1", port)).close()
            _given.add(port)
            return port
