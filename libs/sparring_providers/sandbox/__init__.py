"""Runs users' scripts in embedded interpreters, which have no files, network or environment.

Each interpreter lives in a child process, so whatever a script does to it, this process goes on.
"""

import asyncio
import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, lru_cache
from importlib import import_module
from typing import Any, cast

from sparring_providers.sandbox.contract import (
    LONGEST_SOURCE,
    SECONDS,
    BadScript,
    Interpreter,
    MissingModule,
    ScriptFailed,
    ScriptResult,
)
from sparring_runtime.extras import MissingExtra, require

__all__ = [
    "LANGUAGES",
    "SECONDS",
    "BadScript",
    "MissingModule",
    "ScriptFailed",
    "ScriptResult",
    "check_script",
    "run_script",
]

LANGUAGES = ("javascript", "python")


@lru_cache(maxsize=256)
def check_script(language: str, source: str) -> None:
    """Runs none of it. Raises BadScript, also when the interpreter is not installed."""
    _interpreter_for(language, source).check(source)


async def run_script(
    language: str,
    source: str,
    inputs: Mapping[str, Any],
    *,
    outputs: Sequence[str] = (),
    seconds: float = SECONDS,
) -> ScriptResult:
    """`inputs` become its global variables, and `outputs` name those to read back. Raises ScriptFailed.

    What it returns is its `result`. Values are JSON's, and text is packed, both ways.
    The time counts from when the script starts.
    """

    def run() -> ScriptResult:
        try:
            return _interpreter_for(language, source).run(source, inputs, outputs, seconds)
        except BadScript as error:
            raise ScriptFailed(str(error)) from None

    return await asyncio.get_running_loop().run_in_executor(_threads(), run)


def _interpreter_for(language: str, source: str) -> Interpreter:
    if language not in LANGUAGES:
        raise BadScript(f'the language is "{language}"; use "javascript" or "python"')
    if len(source) > LONGEST_SOURCE:
        raise BadScript(f"the script is longer than the limit of {LONGEST_SOURCE:,} characters")
    return _interpreter(language)


@cache
def _interpreter(language: str) -> Interpreter:
    try:
        require("scripts", "a script")
    except MissingExtra as error:
        raise BadScript(str(error)) from None
    return cast(Interpreter, import_module(f"{__name__}.{language}"))


@cache
def _threads() -> ThreadPoolExecutor:
    """Not the loop's own pool, which slow scripts would take from name look-ups."""
    return ThreadPoolExecutor(min(8, max(4, os.cpu_count() or 1)), thread_name_prefix="sandbox")
