"""Over gRPC, a run that would not test what its cases say is refused, however it was put together."""

import pytest

from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.resource.frontend import Frontend
from tests.secrets.workspace import Workspace, refusal_of
from tests.support.hosted import hosted

ENDPOINT = {"endpoint": {"url": "http://127.0.0.1:1/"}}
MOCKED = {"expected_tool_calls": [{"tool": "t", "mock_responses": [{"response_json": "1"}]}]}
CASE = {"name": "a", "initial_message": "Hi", "checks": [{"type": "contains", "value_json": '"a"'}]}


@pytest.mark.parametrize(
    ("agent", "case", "cause"),
    [
        ({}, MOCKED, "agent.mocks: ignore"),
        ({"tools": [{"name": "t", "mock_response_json": "1"}]}, {}, "agent.mocks: ignore"),
        ({}, {"scripted_messages": ["a"], "max_turns": 1}, "would cut short the script"),
    ],
)
async def test_a_saved_suite_and_a_set_of_the_catalogue_are_refused_alike(shared_home, agent, case, cause):
    async with hosted(shared_home, SERVICES_OF_A_RUN) as host:
        api = Frontend(host, Workspace(host).caller)
        saved = await api.SaveSuite(name="saved", config={"agent": ENDPOINT | agent}, cases=[CASE | case])
        entry = await api.CreateCase(case={"definition": CASE | case})
        cases = await api.CreateSet(set={"name": "all", "members": [{"case_id": entry.id}]})
        own = await api.add_agent(definition=ENDPOINT | agent)
        for request in ({"suite_id": saved.suite_id}, {"agent_id": own.id, "set_id": cases.id}):
            code, message = await refusal_of(api.CreateRun(**request))
            assert (code, cause in message) == ("INVALID_ARGUMENT", True), message
