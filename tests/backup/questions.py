"""Asks a home what no command shows."""

import asyncpg

from sparring.v1.secret_service_pb2 import FetchSecretsRequest
from sparring.v1.secret_service_pb2_grpc import SecretServiceStub
from sparring_ops.stack.roles import ADMIN
from sparring_runtime.hosting.caller import Caller
from tests.support.hosted import hosted


async def secret_of(home, name):
    async with hosted(home, ["resource"], owner="reader", takes_work=False) as host:
        secrets = SecretServiceStub(host.channel("resource"))
        reply = await secrets.FetchSecrets(
            FetchSecretsRequest(names=[name]), metadata=Caller("default").metadata
        )
    return reply.secrets[0].value


async def rows(url, sql, *arguments):
    connection = await asyncpg.connect(url if isinstance(url, str) else url.addresses.postgres_url(ADMIN))
    try:
        return [tuple(row) for row in await connection.fetch(sql, *arguments)]
    finally:
        await connection.close()
