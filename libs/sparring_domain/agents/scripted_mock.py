"""A tool's answer from its mock script."""

import json
import re
from typing import Any

from sparring.v1.suite_pb2 import Script, Tool
from sparring_providers.models.errors import CallFailed
from sparring_providers.sandbox import ScriptFailed, run_script
from sparring_runtime.text import json_text

# Evonic once gave the arguments as JSON text, and scripts from then parse them.
_PARSES_ITS_ARGUMENTS = re.compile(r"(?:JSON\.parse|json\.loads)\(\s*ARGS\s*\)")
_TYPES: dict[str, tuple[type, ...]] = {
    "string": (str,),
    "number": (int, float),
    "integer": (int, float),
    "boolean": (bool,),
    "array": (list,),
    "object": (dict,),
}


async def scripted_result(tool: Tool, arguments: dict[str, Any]) -> str:
    """Raises CallFailed for a broken script. If the call broke it, the model is told, as by a real tool."""
    script = tool.mock_script
    given = json_text(arguments) if _PARSES_ITS_ARGUMENTS.search(script.source) else arguments
    try:
        printed = await _run(script, given, arguments)
        cause = "it printed nothing"
    except ScriptFailed as error:
        printed, cause = "", str(error)
    if printed:
        return printed
    if fault := _fault_of_call(json.loads(tool.parameters_json or "{}"), arguments):
        return json_text({"error": fault})
    raise CallFailed(f"the mock script of the tool {tool.name} failed: {cause}")


async def _run(script: Script, given: Any, arguments: dict[str, Any]) -> str:
    if script.language != "python":
        return (await run_script(script.language, script.source, {"ARGS": given})).printed.strip()
    # Evonic's Python mocks read `args` and set `result`.
    outputs = [] if "ARGS" in script.source else ["result"]
    ran = await run_script(
        script.language, script.source, {"ARGS": given, "args": arguments}, outputs=outputs
    )
    if ran.printed.strip() or (result := ran.variables.get("result")) is None:
        return ran.printed.strip()
    return result if isinstance(result, str) else json_text(result)


def _fault_of_call(schema: dict[str, Any], arguments: dict[str, Any]) -> str | None:
    required, properties = schema.get("required"), schema.get("properties")
    for name in required if isinstance(required, list) else ():
        if str(name) not in arguments:
            return f"the argument {name} is missing"
    for name, value in arguments.items():
        rules = properties.get(name) if isinstance(properties, dict) else None
        if not isinstance(rules, dict):
            continue
        if type(value) not in _TYPES.get(str(rules.get("type")), (type(value),)):
            return f"the argument {name} must be of type {rules['type']}"
        if isinstance(choices := rules.get("enum"), list) and value not in choices:
            return f"the argument {name} must be one of {json_text(choices)}"
    return None
