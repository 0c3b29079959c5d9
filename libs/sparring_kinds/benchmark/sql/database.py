"""Gives SQLite its work in a child process, whose time and memory are limited, and which may crash."""

import asyncio
import hashlib
import json
import os
import signal
import subprocess
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple

from sparring.v1.benchmark_pb2 import SqlFixture
from sparring_kinds.benchmark.scoring import EvaluatorFailed
from sparring_providers import sqlite
from sparring_runtime.text import load_json, pack, unpack

# Of processor time, so that a busy machine fails no query.
SECONDS = 5
MEMORY_BYTES = 256 << 20
MOST_ROWS = 1000
LARGEST_FILE = 64 << 20
# It travels in one message.
LARGEST_COMPRESSED = 2 << 20
SQLITE_MARK = b"SQLite format 3\0"
_WALL_SECONDS = 120
_WORKER = os.path.join(os.path.dirname(sqlite.__file__), "worker.py")


class Outcome(NamedTuple):
    columns: list[str]
    # The first MOST_ROWS.
    rows: list[list[Any]]
    row_count: int
    tables: list[str]


async def run_query(fixture: bytes, query: str) -> Outcome | str:
    """What the query gave, or why it failed. Raises EvaluatorFailed when the fault is not the query's."""
    loop = asyncio.get_running_loop()
    try:
        output = await loop.run_in_executor(_threads(), _work, "query", unpack(query), fixture)
    except TimeoutError as error:
        return str(error)
    except ValueError as error:
        raise EvaluatorFailed(f"the SQLite fixture cannot be used: {error}") from None
    answer = load_json(output)
    return str(answer["error"]) if "error" in answer else Outcome(**answer)


def make_fixture(*, script: str = "", image: bytes = b"") -> SqlFixture:
    """From an SQL script or an SQLite file. Raises ValueError."""
    if len(image) > LARGEST_FILE:
        raise ValueError(f"it is larger than the limit of {LARGEST_FILE >> 20} MiB")
    try:
        return named_fixture(_work("build", script, zlib.compress(image, 1) if image else b""))
    except TimeoutError as error:
        raise ValueError(str(error)) from None


def named_fixture(content: bytes) -> SqlFixture:
    """Checks its size and its first bytes, and opens nothing. Raises ValueError."""
    if len(content) > LARGEST_COMPRESSED:
        raise ValueError(f"compressed, it is larger than the limit of {LARGEST_COMPRESSED >> 20} MiB")
    stream = zlib.decompressobj()
    try:
        image = stream.decompress(content, LARGEST_FILE + 1)
    except zlib.error:
        image = b""
    if len(image) > LARGEST_FILE:
        raise ValueError(f"it is larger than the limit of {LARGEST_FILE >> 20} MiB")
    if not (stream.eof and image.startswith(SQLITE_MARK)):
        raise ValueError("it is not an SQLite file compressed with zlib")
    return SqlFixture(id=hashlib.sha256(image).hexdigest()[:16], content=content)


def _work(task: str, sql: str, fixture: bytes) -> bytes:
    limits = map(str, (SECONDS, MEMORY_BYTES, MOST_ROWS))
    try:
        done = subprocess.run(
            [sys.executable, "-I", "-S", _WORKER, task, *limits],
            input=json.dumps(sql).encode() + b"\n" + fixture,
            capture_output=True,
            timeout=_WALL_SECONDS,
            env={name: value for name, value in os.environ.items() if name == "LD_LIBRARY_PATH"},
            # Out of the reach of Ctrl-C, after which work in progress is still finished.
            start_new_session=True,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ValueError(f"SQLite could not be run ({type(error).__name__})") from None
    if done.returncode == -signal.SIGXCPU:
        raise TimeoutError(f"it ran for longer than the limit of {SECONDS} s")
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ValueError(pack(said[:300]) or f"SQLite ended with code {done.returncode}")
    return done.stdout


@cache
def _threads() -> ThreadPoolExecutor:
    """They bound how many children there are, and so their memory."""
    return ThreadPoolExecutor(min(4, os.cpu_count() or 1), thread_name_prefix="sql")
