"""Calls any RPC by its name, with plain values for the request's fields, as a frontend would."""

import importlib
import json
from contextlib import contextmanager

import grpc
import pytest
from google.protobuf.message_factory import GetMessageClass
from google.rpc import error_details_pb2, status_pb2

from sparring_runtime.events.database import Database

_FILES = ("agent", "case", "catalogue", "config", "metric", "model", "set", "tool", "suite", "secret", "run")
_FILES += ("scenario", "knowledge", "golden")
_METHODS = {
    method.name: method
    for file in _FILES
    for service in importlib.import_module(
        f"sparring.v1.{file}_service_pb2"
    ).DESCRIPTOR.services_by_name.values()
    for method in service.methods
}
ENDPOINT = {"endpoint": {"url": "https://agent.example/respond"}}
SAYS_HELLO = {"initial_message": "Hi", "checks": [{"type": "contains", "value_json": '"hello"'}]}


class Frontend:
    def __init__(self, host, caller):
        self.host = host
        self.caller = caller

    def __getattr__(self, name):
        method = _METHODS[name]
        request_class, response_class = (
            GetMessageClass(method.input_type),
            GetMessageClass(method.output_type),
        )
        shape = "_".join(
            "stream" if it else "unary" for it in (method.client_streaming, method.server_streaming)
        )
        send = getattr(self.host.channel("resource"), shape)(
            f"/{method.containing_service.full_name}/{name}",
            request_class.SerializeToString,
            response_class.FromString,
        )

        async def call(**fields):
            request = request_class(**fields)
            reply = send(
                iter([request]) if method.client_streaming else request, metadata=self.caller.metadata
            )
            return [part async for part in reply] if method.server_streaming else await reply

        return call

    async def add_case(self, name, **fields):
        return await self.CreateCase(case={"definition": {"name": name} | SAYS_HELLO | fields})

    async def add_agent(self, slug="bot", **fields):
        return await self.CreateAgent(agent={"slug": slug, "definition": ENDPOINT} | fields)

    async def import_cases(self, cases, **fields):
        return await self.ImportCases(text=json.dumps(cases), **fields)

    async def case_names(self, page_size=0, **wanted):
        names, token = [], ""
        while True:
            page = await self.ListCases(filter=wanted, page_size=page_size, page_token=token)
            names += [case.definition.name for case in page.cases]
            if not (token := page.next_page_token):
                return names

    async def sql(self, query, *arguments):
        database = Database(self.host.settings.postgres_urls["resource"], "resource")
        try:
            return await database.fetch(query, *arguments)
        finally:
            database.close()

    async def logged(self):
        rows = await self.sql("SELECT facts, content FROM events WHERE workspace = $1", self.caller.workspace)
        return b"".join(facts + (content or b"") for facts, content in rows)


@contextmanager
def refused(code, field=None, saying=""):
    with pytest.raises(grpc.aio.AioRpcError) as caught:
        yield
    error = caught.value
    assert error.code().name == code, error.details()
    assert saying in error.details()
    if field:
        status = status_pb2.Status.FromString(error.trailing_metadata()["grpc-status-details-bin"])
        details = error_details_pb2.BadRequest.FromString(status.details[0].value)
        assert details.field_violations[0].field == field
