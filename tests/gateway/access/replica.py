"""One replica of access, called the way the edge calls it: admitted first, then passed on."""

import secrets
from datetime import UTC, datetime, timedelta

import grpc
from google.protobuf.message_factory import GetMessageClass

from sparring.v1 import api_key_service_pb2, options_pb2, plan_service_pb2, workspace_service_pb2
from sparring_runtime.hosting.refusals import Refusal

METHODS = {
    method.name: method
    for module in (api_key_service_pb2, plan_service_pb2, workspace_service_pb2)
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}
OWNER_KEY = "the-operators-key-0123456789abcdef"


class MovableClock:
    def __init__(self):
        self.now = datetime(2031, 1, 31, 12, tzinfo=UTC)

    def __call__(self):
        return self.now

    def advance(self, **how_long):
        self.now += timedelta(**how_long)


def new_email(domain="example.com"):
    return f"{secrets.token_hex(5)}@{domain}"


async def outcome(call):
    """The name of the status that a call ends with."""
    try:
        await call
    except Refusal as refusal:
        return refusal.code.name
    except grpc.aio.AioRpcError as error:
        return error.code().name
    return "OK"


class Replica:
    def __init__(self, host, store, access, url):
        self.host, self.log, self.access, self.url = host, store.log, access, url

    async def call(self, credential, name, within="", **fields):
        method = METHODS[name]
        caller = await self.access.admit(
            credential, within, method.GetOptions().Extensions[options_pb2.access]
        )
        request = GetMessageClass(method.input_type)(**fields)
        invoke = self.host.channel("gateway").unary_unary(f"/{method.containing_service.full_name}/{name}")
        reply = await invoke(request.SerializeToString(), metadata=caller.metadata)
        return GetMessageClass(method.output_type).FromString(reply)

    async def status(self, credential, name, within="", **fields):
        return await outcome(self.call(credential, name, within, **fields))

    async def new_workspace(self, owner):
        return (await self.call(owner, "CreateWorkspace", workspace={"name": "Team"})).id

    async def new_key(self, owner, role, within="", **fields):
        return await self.call(owner, "CreateApiKey", within, api_key={"name": "CI", "role": role, **fields})

    async def invite(self, owner, role="ROLE_VIEWER", email=""):
        return await self.call(owner, "CreateInvitation", invitation={"role": role, "email": email})

    async def add_member(self, owner, person, role):
        await self.call(person, "AcceptInvitation", token=(await self.invite(owner, role)).token)
        return (await self.call(person, "GetIdentity")).user_id
