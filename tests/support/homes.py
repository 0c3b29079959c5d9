"""Homes whose database exists already, since a copy costs a fraction of a first start."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from sparring_service.settings import SERVICES_WITH_LOGS
from sparring_stack import Stack


@cache
def _original():
    folder = Path(tempfile.mkdtemp(prefix="sparring-tests-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with Stack(folder / "home", SERVICES_WITH_LOGS):
        return folder / "home"


def ready_home(path):
    """Makes a home at `path` that holds no data, and returns the path. All such homes have one secret."""
    shutil.copytree(_original(), path)
    return path
