"""JavaScript, by QuickJS, in child processes that are kept for the next script."""

import atexit
import json
import re
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sparring_providers.sandbox import contract
from sparring_providers.sandbox.contract import BadScript, ScriptFailed, ScriptResult, at_line
from sparring_runtime.text import load_json, unpack, unpack_json

_CHILD = Path(__file__).with_name("quickjs_child.py")
_LINE = re.compile(r"<input>:(\d+)")
_idle: list[subprocess.Popen[bytes]] = []


def check(source: str) -> None:
    try:
        _ask(source, contract.SECONDS, only_compile=True)
    except ScriptFailed as error:
        raise BadScript(str(error)) from None


def run(source: str, inputs: Mapping[str, Any], outputs: Sequence[str], seconds: float) -> ScriptResult:
    answer = _ask(source, seconds, inputs=unpack_json(dict(inputs)), outputs=list(outputs))
    printed, variables = answer.get("printed"), answer.get("variables")
    if not isinstance(printed, str) or not isinstance(variables, dict):
        raise ScriptFailed(contract.CRASHED)
    return ScriptResult(printed, variables)


def _ask(source: str, seconds: float, **request: Any) -> dict[str, Any]:
    limits = {"seconds": seconds, "memory": contract.MEMORY_BYTES, "longest": contract.LONGEST_OUTPUT}
    child = _child()
    assert child.stdin and child.stdout
    line = b""
    with suppress(BrokenPipeError):
        child.stdin.write(json.dumps({"source": unpack(source), **limits, **request}).encode() + b"\n")
        child.stdin.flush()
        line = child.stdout.readline()
    if not line.endswith(b"\n"):
        timed_out = _end(child) == -signal.SIGALRM
        raise ScriptFailed(contract.too_slow(seconds) if timed_out else contract.CRASHED)
    _idle.append(child)
    try:
        answer = dict(load_json(line))
    except (ValueError, TypeError) as error:
        raise ScriptFailed(f"the script's variables cannot be kept: {error}") from None
    if "error" in answer:
        raise ScriptFailed(_explain(str(answer["error"]), source))
    return answer


def _child() -> subprocess.Popen[bytes]:
    with suppress(IndexError):
        while (child := _idle.pop()).poll() is not None:
            _end(child)
        return child
    engine = find_spec("_quickjs")
    assert engine and engine.origin
    return subprocess.Popen(
        [sys.executable, "-I", "-S", _CHILD, Path(engine.origin).parent],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={"TZ": "UTC"},
        # Ctrl-C is for this process, which then lets running work finish.
        start_new_session=True,
    )


@atexit.register
def _close() -> None:
    while _idle:
        _end(_idle.pop())


def _end(child: subprocess.Popen[bytes]) -> int:
    with suppress(BrokenPipeError), child:
        pass
    return child.wait()


def _explain(error: str, source: str) -> str:
    cause, _, stack = error.partition("\n    at ")
    # With no memory left for an error, QuickJS throws null.
    if cause.strip() in ("InternalError: out of memory", "null"):
        return contract.TOO_MUCH_MEMORY
    if cause == "too much output":
        return contract.TOO_MUCH_OUTPUT
    place = _LINE.search(stack)
    line = min(int(place[1]), source.rstrip().count("\n") + 1) if place else None
    return at_line(line, cause.strip().replace("{outside}", contract.NO_OUTSIDE))
