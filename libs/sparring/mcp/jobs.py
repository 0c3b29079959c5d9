"""Does work that calls the agent in a new process, which imports the agent's code as it is now."""

import asyncio
import json
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

import anyio

from sparring.errors import SparringError

Progress = Callable[[float, float, str], Awaitable[None]]

_LONGEST_LINE = 2**28
_STOP_SECONDS = 15


async def do_job(verb: str, arguments: dict[str, Any], progress: Progress) -> dict[str, Any]:
    pipe = asyncio.subprocess.PIPE
    child = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", "sparring.mcp.job", stdin=pipe, stdout=pipe, limit=_LONGEST_LINE
    )
    assert child.stdin and child.stdout
    try:
        child.stdin.write(json.dumps({"verb": verb, "arguments": arguments}).encode() + b"\n")
        child.stdin.close()
        reached = -1
        async for line in child.stdout:
            match json.loads(line):
                # The protocol wants progress to grow with each notification.
                case {"progress": [done, total, words]} if done > reached:
                    await progress(reached := done, total, words)
                case {"error": message}:
                    raise SparringError(message)
                case {"result": result}:
                    await _end_of(child)
                    return dict(result)
        raise SparringError(f"the {verb} broke off with exit code {await child.wait()}; see the server's log")
    finally:
        with anyio.CancelScope(shield=True), suppress(ProcessLookupError):
            child.terminate()
            await _end_of(child)


async def _end_of(child: asyncio.subprocess.Process) -> None:
    """An agent's threads may keep it from ending by itself."""
    with anyio.move_on_after(_STOP_SECONDS):
        await child.wait()
        return
    child.kill()
    await child.wait()
