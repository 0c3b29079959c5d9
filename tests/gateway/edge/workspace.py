"""A workspace with one of everything, and requests that name what is in it."""

import json
import re
from base64 import b64encode
from dataclasses import dataclass, field

import grpc
from google.protobuf.json_format import ParseDict

from sparring.sdk.server_channel import open_server
from sparring_gateway.edge.methods import discover_methods
from sparring_runtime.descriptors import is_repeated

METHODS = {method.name: method for method in discover_methods().values()}
# These end in "_id" and name nothing that a workspace holds.
_NOT_REFERENCES = ("request_id", "phone_number_id", "plan_id", "tool_call_id", "cause_id", "original_run_id")
_KINDS = {"source_run": "run", "entry": "agent", "key": "api_key"}
_OF_A_RUN = ("CreateShrink", "CreateBisect")
_KINDS |= {"baseline_run": "run", "candidate_run": "run", "reuse_run": "run"}


@dataclass
class Answer:
    code: grpc.StatusCode
    messages: list
    error: str = ""

    @property
    def text(self):
        return "".join(it.SerializeToString().decode("latin-1") for it in self.messages) + self.error


class Client:
    def __init__(self, url, key, workspace=""):
        self.channel = open_server(url, key, workspace)

    async def ask(self, name, request=None):
        """Any call with one request looks like this on the wire, whatever its shape."""
        method = METHODS[name]
        if not hasattr(request, "DESCRIPTOR"):
            request = ParseDict(request or {}, method.request_type())
        call = self.channel.unary_stream(method.path, None, method.response_type.FromString)
        answer = Answer(grpc.StatusCode.OK, [])
        try:
            async for message in call(request.SerializeToString(), timeout=120):
                answer.messages.append(message)
        except grpc.aio.AioRpcError as error:
            answer.code, answer.error = error.code(), error.details()
        return answer

    async def do(self, name, request=None):
        answer = await self.ask(name, request)
        assert answer.code == grpc.StatusCode.OK, f"{name}: {answer.error}"
        return answer.messages[-1]


@dataclass
class Workspace:
    """`mark` is in everything that it holds. Names are the same in every workspace."""

    id: str
    mark: str
    agent_url: str
    things: dict = field(default_factory=dict)
    ids: dict = field(default_factory=dict)
    keys: dict = field(default_factory=dict)

    async def fill(self, owner):
        self.ids["workspace"] = self.id
        self.ids["suite"] = (await owner.do("SaveSuite", self.sample("SaveSuite"))).suite_id
        await owner.do("SetSecret", self.sample("SetSecret"))
        for name in (it for it in self._samples() if it.startswith("Create") and it not in _OF_A_RUN):
            made = await owner.do(name, self.sample(name))
            kind = _kind_of(name)
            self.things[kind] = getattr(made, kind) if kind in ("subscription", "webhook") else made
            self.ids[kind] = self.things[kind].id
        self.ids["delivery"] = (await owner.do("TestWebhook", self.sample("TestWebhook"))).id
        said = await owner.do("SendChatMessage", self.sample("SendChatMessage"))
        self.ids["chat_session"] = said.chat_session_id
        [live] = (await owner.do("ListProductionConversations")).conversations
        self.ids["production_conversation"] = live.id
        await owner.do("WatchRun", {"run_id": self.ids["run"]})
        self.ids["shrink"] = (await owner.do("CreateShrink", self.sample("CreateShrink"))).id
        await owner.do("WatchShrink", self.sample("WatchShrink"))
        self.ids["later_run"] = (await owner.do("CreateRun", self.sample("CreateRun"))).id
        await owner.do("WatchRun", {"run_id": self.ids["later_run"]})
        self.ids["bisect"] = (await owner.do("CreateBisect", self.sample("CreateBisect"))).id
        await owner.do("WatchBisect", self.sample("WatchBisect"))
        results = (await owner.do("ListResults", {"run_id": self.ids["run"]})).results
        self.ids["conversation"] = results[0].conversation.conversation_id
        await owner.do("SendToReview", self.sample("SendToReview"))
        [self.things["member"]] = (await owner.do("ListMembers")).members
        self.things["workspace"] = await owner.do("GetWorkspace")
        self.ids["user"] = self.things["member"].user_id

    def sample(self, name):
        """A request for the method that is about this workspace's own things."""
        request = METHODS[name].request_type()
        if name in (samples := self._samples()):
            return ParseDict(samples[name], request)
        if name.startswith("Update") and (thing := self.things.get(_kind_of(name))):
            getattr(request, _kind_of(name)).CopyFrom(thing)
            return request
        for path in references(request.DESCRIPTOR):
            self.put_id(request, path)
        for it in ("text", "name"):
            if it in request.DESCRIPTOR.fields_by_name:
                setattr(request, it, "TOKEN")
        return request

    def put_id(self, request, path):
        *parents, last = path
        for parent in parents:
            inner = getattr(request, parent.name)
            request = (inner[0] if inner else inner.add()) if is_repeated(parent) else inner
        kind = parents[-1].name.removesuffix("s") if last.name == "id" else re.sub("_ids?$", "", last.name)
        value = self.ids.get(kind := _KINDS.get(kind, kind))
        assert value, f"{last.full_name} names a kind, {kind}, that needs a sample here"
        if is_repeated(last):
            getattr(request, last.name)[:] = [value]
        else:
            setattr(request, last.name, value)
        if last.name == "id" and "etag" in request.DESCRIPTOR.fields_by_name:
            request.etag = self.things[kind].etag

    def _samples(self):
        mark, ids = self.mark, lambda kind: self.ids.get(kind, "")
        agent = {"endpoint": {"url": self.agent_url, "headers": {"X-Team": "blue"}}}
        check = {"type": "contains", "value_json": '"what no reply has"'}
        case = {"name": "one", "initial_message": mark, "max_turns": 1, "checks": [check]}
        suite = {"name": mark, "config": {"agent": agent, **_RUN_SETTINGS}, "cases": [case | _CASE_SETTINGS]}
        golden = {"question": mark, "expected_answer": mark}
        named = {"name": "one", "description": mark}
        document = {"knowledge_base_id": ids("knowledge_base"), "name": "one", "format": "text", "text": mark}
        return {
            "CreateTool": {"tool": {"definition": named | {"mock_response_json": "{}"}}},
            "CreateModel": {"model": {"name": "one", "provider": "openai", "model": mark}},
            "CreateMetric": {"metric": named | {"rubric": mark}},
            "CreateScenario": {"scenario": named},
            "CheckScenario": {"graph_json": "{}"},
            "CreateAgent": {"agent": named | {"definition": agent}},
            "CreateChannel": {"channel": _CHANNEL | {"name": mark, "agent_id": ids("agent")}},
            "SendChatMessage": {"agent_id": ids("agent"), "text": mark, "user": "someone"},
            "ImportSpans": {"data": "e30=", "format": "json", "agent_id": ids("agent")},
            "SetMonitor": {"monitor": {"agent_id": ids("agent"), "rubric": {"checks": [check]}}},
            "JudgeProductionConversations": {"production_conversation_ids": [ids("production_conversation")]},
            "CreateCase": {"case": {"definition": case}},
            "CreateSet": {"set": named | {"members": [{"case_id": ids("case")}]}},
            "CreateConfig": {"config": named | {"set_id": ids("set"), "agent_id": ids("agent")}},
            "CreateGoldenCase": {"golden_case": golden},
            "CreateKnowledgeBase": {"knowledge_base": named},
            "CreateDocument": {"document": document},
            "CreateApiKey": {"api_key": {"name": mark, "role": "ROLE_VIEWER"}},
            "CreateInvitation": {"invitation": {"email": f"{mark}@example.com", "role": "ROLE_VIEWER"}},
            "CreateSubscription": {"subscription": {"name": mark}},
            "CreateWebhook": {"webhook": {"name": mark, "url": self.agent_url, "paused": True}},
            "CreateRun": {"agent_id": ids("agent"), "config_id": ids("config"), "name": mark},
            "CreateShrink": {"run_id": ids("run"), "case": "one", "budget": 1},
            "CreateBisect": {"baseline_run_id": ids("run"), "candidate_run_id": ids("later_run")},
            "EstimateBisect": {"baseline_run_id": ids("run"), "candidate_run_id": ids("later_run")},
            "CreateMatrix": {"name": mark, "cells": [{"cell": {"name": "one"}, "suite_id": ids("suite")}]},
            "CompareSeveral": {"run_ids": [ids("run"), ids("later_run")]},
            "ForkRun": {"run_id": ids("run"), "case": "one", "turn": 1},
            "GenerateCases": {"suite_id": ids("suite")},
            "AcceptInvitation": {"token": getattr(self.things.get("invitation"), "token", "")},
            "SaveSuite": suite,
            "PushSuite": suite | {"name": "pushed"},
            "ReadSuite": {"agent_id": ids("agent"), "config_id": ids("config")},
            "EstimateRun": {"agent_id": ids("agent"), "config_id": ids("config")},
            "EstimateSuite": suite,
            "SetSecret": {"name": "TOKEN", "value": "a secret value", "hosts": [f"{mark}.example"]},
            "AddGoldenCases": {"golden_cases": [golden]},
            "ImportCases": {"text": json.dumps({"name": "imported", "initial_message": mark})},
            "ImportGoldenCases": {"files": [{"content": b64encode(json.dumps(golden).encode()).decode()}]},
            "TryAgent": {"agent": {"definition": agent}},
            "ListSimilarCases": {"case_id": ids("case"), "with_last_outcomes": True},
            "SampleForReview": {"run_id": ids("run"), "count": 1},
            "DecideReview": {"conversation_id": ids("conversation"), "decision": "override", "note": mark},
            "ReadLog": {"service": "simulator"},
            "Query": {"sql": "SELECT * FROM conversation_turns"},
        }


# Disabled, so that nothing calls Discord.
_CHANNEL = {"type": "discord", "config": {"token": "a-token"}, "enabled": False, "restricted": True}
_CASE_SETTINGS = {"status": "active", "difficulty": "normal", "first_turn": "user"}
_RUN_SETTINGS = {"concurrency": 1, "repetitions": 1, "timeout_per_test_case_ms": 60_000, "turn_limit": 1}


def references(message, above=()):
    """The path to each field of a request that holds the id of something."""
    is_resource = len(above) == 1 and "etag" in message.fields_by_name
    for it in message.fields:
        refers = it.name.endswith(("_id", "_ids")) and it.name not in _NOT_REFERENCES
        if it.message_type:
            if len(above) < 2 and it.message_type.file.package == "sparring.v1":
                yield from references(it.message_type, (*above, it))
        elif refers or (it.name == "id" and is_resource):
            yield (*above, it)


def _kind_of(method_name):
    return "_".join(re.findall("[A-Z][a-z]+", method_name)[1:]).lower()
