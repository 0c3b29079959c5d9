"""Homes whose database exists already, since a copy costs a fraction of a first start."""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS

_MEMORY = "/dev/shm"
_ROOM_BYTES = 4 * 2**30


def quick_folder():
    """A new folder that lasts until the tests end. In memory if there is room, so flushes are free."""
    parent = None
    with suppress(OSError):
        if shutil.disk_usage(_MEMORY).free > _ROOM_BYTES and os.access(_MEMORY, os.W_OK):
            parent = _MEMORY
    folder = tempfile.mkdtemp(prefix="sparring-tests-", dir=parent)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder).resolve()


@cache
def _original():
    home = quick_folder() / "home"
    with Stack(home, SERVICES_WITH_LOGS):
        return home


def ready_home(path=None):
    """Makes a home that holds no data, and returns its path. All such homes have one secret."""
    return shutil.copytree(_original(), path or quick_folder() / "home")
