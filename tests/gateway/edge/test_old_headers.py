import json

import grpc

from sparring.v1.agent_service_pb2 import DiffAgentVersionsResponse
from sparring.v1.catalogue_service_pb2 import ListHistoryResponse
from sparring.v1.options_pb2 import ACCESS_VIEWER
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import GetRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.scenario_service_pb2 import ScenarioEntry
from sparring.v1.suite_pb2 import Agent
from sparring_gateway.edge.old_headers import without_header_values
from sparring_resource.kinds.agent_diff import differences
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import Refusal

HEADERS = {"X-Access-Code": "open-sesame", "Accept": "text/plain", "X-Key": "${KEY}"}
AGENT = Agent(
    endpoint={"url": "https://a.example", "headers": HEADERS},
    tools=[{"name": "t", "webhook": {"url": "https://a.example", "headers": HEADERS}}],
)


async def test_a_header_that_a_release_stored_in_clear_is_shown_to_editors_only(edge, monkeypatch):
    async def old_run(*_):
        return Run(config={"agent": AGENT}).SerializeToString()

    async def as_viewer(credential, workspace, needed):
        if needed != ACCESS_VIEWER:
            raise Refusal(grpc.StatusCode.PERMISSION_DENIED, "a viewer")
        return Caller("ours", "key:1")

    monkeypatch.setattr(edge.host, "serves", lambda service: True)
    monkeypatch.setattr(edge.host.server, "call", old_run)
    get = RunServiceStub(edge.channel).GetRun
    assert (await get(GetRunRequest())).config.agent == AGENT
    monkeypatch.setattr(edge.access, "admit", as_viewer)
    agent = (await get(GetRunRequest())).config.agent
    assert (
        dict(agent.endpoint.headers)
        == dict(agent.tools[0].webhook.headers)
        == HEADERS | {"X-Access-Code": "***"}
    )


def test_it_is_also_hidden_in_histories_graphs_and_differences():
    history = ListHistoryResponse()
    graph = {"nodes": [{"data": {"url": "https://a.example", "headers": json.dumps(HEADERS)}}]}
    history.revisions.add().entry.Pack(ScenarioEntry(graph_json=json.dumps(graph)))
    others = (Agent(endpoint={"url": "https://a.example", "headers": it}) for it in ({}, {"Accept": "*/*"}))
    diffs = (DiffAgentVersionsResponse(differences=differences(it, AGENT)) for it in others)
    for response in (history, *diffs):
        data = response.SerializeToString()
        assert b"open-sesame" in data
        assert b"open-sesame" not in without_header_values(type(response), data)
