"""The programs that `make test` installs."""

import subprocess
import time
from pathlib import Path

import pytest

from tests.support.command_line import wait_until

ROOT = Path(__file__).parents[2]
TOOLS = ROOT / ".venv/tools"


def tool(name):
    path = TOOLS / name
    if not path.exists():
        pytest.skip(f"{name} is not installed; `make test` installs it")
    return path


def output_of(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"exit {done.returncode}\n{done.stderr}\n{done.stdout}"
    return done.stdout


def wait_gently(condition):
    """For a condition that costs a server something to answer."""
    return wait_until(lambda: condition() or time.sleep(0.1))
