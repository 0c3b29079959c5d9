import json

import pytest

from sparring_domain.agents.scripted_mock import scripted_result
from sparring_domain.suite import load_suite
from sparring_providers.models.errors import CallFailed


def tool(language, source):
    parameters = {"properties": {"a": {"type": "number"}}, "required": ["a"]}
    written = {
        "name": "twice",
        "parameters": parameters,
        "mock_response": source,
        "mock_response_type": language,
    }
    case = {"name": "a", "initial_message": "?", "expected_tool_calls": [{"tool": "twice"}]}
    return load_suite({"agent": {"model": "a", "tools": [written]}, "cases": [case]}).config.agent.tools[0]


@pytest.mark.parametrize(
    ("language", "source"),
    [
        ("javascript", "console.log(ARGS.a * 2)"),
        ("javascript", "console.log(JSON.parse(ARGS).a * 2)"),
        ("python", "print(ARGS['a'] * 2)"),
    ],
)
async def test_any_suites_tool_may_be_a_script(language, source):
    assert await scripted_result(tool(language, source), {"a": 21}) == "42"


@pytest.mark.parametrize("source", ["print(ARGS['b'])", "ARGS['a']"])
async def test_a_script_that_fails_or_prints_nothing_is_an_error(source):
    with pytest.raises(CallFailed, match="the mock script of the tool twice failed"):
        await scripted_result(tool("python", source), {"a": 21})


@pytest.mark.parametrize(("arguments", "fault"), [({}, "is missing"), ({"a": "x"}, "must be of type number")])
async def test_a_call_that_breaks_the_script_is_the_models_to_mend(arguments, fault):
    result = await scripted_result(tool("python", "print(ARGS['a'] + 1)"), arguments)
    assert json.loads(result) == {"error": f"the argument a {fault}"}
