from textwrap import dedent

import pytest

from tests.user_code.runners import runner  # noqa: F401

PRELUDE = """\
import asyncio, ctypes, os, pathlib, re, signal, subprocess, sys, threading, time
HERE = pathlib.Path(__file__).parent
def note(name):
    with (HERE / name).open("a") as file:
        file.write("x")
def count(name):
    return len((HERE / name).read_text()) if (HERE / name).exists() else 0
def until(name, times=1):
    while count(name) < times:
        time.sleep(0.005)
def runaway():
    re.match(r"(a+)+$", "a" * 80 + "!")
"""


@pytest.fixture
def write(tmp_path):
    """Writes a file that has a few helpers, and gives the target of its function `f`."""

    def write(source, name="agent.py"):
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        path.write_text(PRELUDE + dedent(source))
        return f"{path}:f"

    return write


@pytest.fixture
def ask(runner):  # noqa: F811
    async def ask(target, said="Hi", seconds=60, kind="agent", **more):
        messages = [{"role": "user", "content": said}]
        return await runner.call(kind, target, messages, conversation=said, seconds=seconds, **more)

    return ask
