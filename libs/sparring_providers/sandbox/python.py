"""Python, by Monty, which keeps its own pool of child processes."""

import ast
import atexit
import json
import warnings
from collections.abc import Mapping, Sequence
from keyword import iskeyword
from typing import Any

from pydantic_monty import (
    CollectStreams,
    Monty,
    MontyCrashedError,
    MontyError,
    MontyRuntimeError,
    MontySession,
    MontySyntaxError,
)

from sparring_providers.sandbox import contract
from sparring_providers.sandbox.contract import BadScript, MissingModule, ScriptFailed, ScriptResult, at_line
from sparring_runtime.text import json_text

_MOST_PROCESSES = 16
# Values cross as JSON text, which bounds their size and leaves no object of the script's in this process.
_TAKE_INPUTS = "import json, math, re\n__inputs = json.loads(__inputs)\n"
_READ = """
import json
def __plain(value):
    if isinstance(value, dict):
        return {key: __plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple, set, frozenset)):
        return [__plain(item) for item in value]
    return value if value is None or isinstance(value, (str, int, float, bool)) else str(value)
json.dumps({name: __plain(value) for name, value in locals().items() if name in __names}, ensure_ascii=False)
"""
_pool = Monty(min_processes=0, max_processes=_MOST_PROCESSES).__enter__()
atexit.register(_pool.__exit__, None, None, None)


def check(source: str) -> None:
    try:
        with _session(contract.SECONDS) as session:
            # All of it is compiled before the first line returns.
            session.feed_run(f"return\n{source.rstrip()}")
    except MontyError as error:
        raise BadScript(_explain(error, contract.SECONDS, lines_before=1)) from None
    for line, module in _imports(source):
        try:
            with _session(contract.SECONDS) as session:
                session.feed_run(f"import {module}")
        except MontyError:
            raise MissingModule(at_line(line, f'the sandbox has no module "{module}"')) from None


def run(source: str, inputs: Mapping[str, Any], outputs: Sequence[str], seconds: float) -> ScriptResult:
    output = CollectStreams(contract.LONGEST_OUTPUT)
    names = "".join(f"{name} = __inputs[{name!r}]\n" for name in inputs if _is_name(name))
    found = "{}"
    try:
        with _session(seconds) as session:
            session.feed_run(_TAKE_INPUTS + names, inputs={"__inputs": json_text(dict(inputs))})
            returned = session.feed_run(f"{source}\nNone", print_callback=output)
            if returned is not None and "result" in outputs:
                session.feed_run("result = __returned", inputs={"__returned": returned})
            if outputs:
                found = session.feed_run(_READ, inputs={"__names": list(outputs)}, print_callback=output)
    except MontyError as error:
        raise ScriptFailed(_explain(error, seconds)) from None
    if not isinstance(found, str) or len(found) > contract.LONGEST_OUTPUT:
        raise ScriptFailed(contract.TOO_MUCH_OUTPUT)
    try:
        # Packed text went in, and Monty makes no lone surrogates.
        variables = dict(json.loads(found))
    except (ValueError, TypeError, RecursionError) as error:
        raise ScriptFailed(f"the script's variables cannot be kept: {error}") from None
    return ScriptResult("".join(text for stream, text in output.output if stream == "stdout"), variables)


def _session(seconds: float) -> MontySession:
    return _pool.checkout(
        limits={"max_feed_duration_secs": seconds, "max_memory": contract.MEMORY_BYTES},
        os_policy={"sleep": "zero"},
    )


def _is_name(name: str) -> bool:
    return name.isidentifier() and not iskeyword(name)


def _imports(source: str) -> list[tuple[int, str]]:
    """Those that always run. One inside a `try` may have a fallback."""
    try:
        with warnings.catch_warnings(action="ignore"):
            statements = ast.parse(source).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []
    found = []
    for statement in statements:
        if isinstance(statement, ast.Import):
            found += [(statement.lineno, alias.name) for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom) and statement.module not in (None, "__future__"):
            found.append((statement.lineno, str(statement.module)))
    return found


def _explain(error: MontyError, seconds: float, lines_before: int = 0) -> str:
    if isinstance(error, MontyCrashedError):
        return contract.too_slow(seconds) if error.timed_out else contract.CRASHED
    if not isinstance(error, MontyRuntimeError | MontySyntaxError):
        return at_line(None, str(error))
    cause, frames = error.display("type-msg"), error.traceback()
    if cause.startswith("TimeoutError") and "limit" in cause:
        return contract.too_slow(seconds)
    if cause.startswith("MemoryError"):
        is_output = f"> {contract.LONGEST_OUTPUT} " in cause
        return contract.TOO_MUCH_OUTPUT if is_output else contract.TOO_MUCH_MEMORY
    if cause.startswith("PermissionError") or "not supported in this environment" in cause:
        cause = f"{cause}; {contract.NO_OUTSIDE}"
    return at_line(frames[-1].line - lines_before if frames else None, cause)
