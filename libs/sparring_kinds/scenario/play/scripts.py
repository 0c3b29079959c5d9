"""A code node, and a condition's expression, in the sandbox."""

import re
from contextlib import suppress
from typing import Any

from sparring_kinds.scenario.spec.expressions import RESULT, script_of
from sparring_kinds.scenario.spec.nodes import Code, Condition
from sparring_kinds.scenario.spec.templates import value_of
from sparring_providers.sandbox import ScriptFailed, run_script
from sparring_runtime.text import json_text, load_json, unpack

_PRINTS = re.compile(r"\b(?:print|console\.\w+|stdout\.write)\s*\(")


async def holds(condition: Condition, variables: dict[str, Any], metadata: Any) -> bool:
    for _, name in condition.reads():
        value_of(name, variables)
    source = script_of(condition.language, condition.expression)
    result = await run_script(condition.language, source, _globals(variables, metadata), outputs=[RESULT])
    return result.variables.get(RESULT) is True


async def run_code(code: Code, variables: dict[str, Any], metadata: Any) -> tuple[dict[str, Any], str]:
    """The variables that it set, and what it printed. An input that was never set is null."""
    inputs = _globals(dict.fromkeys(code.inputs) | variables, metadata)
    # One that prints may have a `result` that cannot be kept.
    wants_result = code.output_variable and not _PRINTS.search(code.code)
    wanted = [*code.outputs, "result"] if wants_result else code.outputs
    result = await run_script(code.language, code.code, inputs, outputs=wanted, seconds=code.seconds)
    if missing := [name for name in code.outputs if name not in result.variables]:
        raise ScriptFailed(f"the script did not set its output {json_text(missing[0])}")
    printed = result.printed.removesuffix("\n")
    kept = {name: result.variables[name] for name in code.outputs}
    if code.output_variable:
        kept[code.output_variable] = parsed(printed) if printed else result.variables.get("result", "")
    return kept, printed


def parsed(text: str) -> Any:
    """Packed text as JSON's value, if it is one."""
    with suppress(ValueError):
        value = load_json(unpack(text))
        if text.strip() not in ("NaN", "Infinity", "-Infinity"):
            return value
    return text


def _globals(variables: dict[str, Any], metadata: Any) -> dict[str, Any]:
    return variables | {"variables": variables, "ARGS": variables, "metadata": metadata}
