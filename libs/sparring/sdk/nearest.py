"""Puts the cases that are most like a text first, for the option `near`."""

from collections.abc import Sequence

from sparring.sdk.connection import Connection
from sparring.v1.similarity_service_pb2 import RankCasesRequest
from sparring.v1.similarity_service_pb2_grpc import SimilarityServiceStub
from sparring.v1.suite_pb2 import Case
from sparring_runtime.hosting.rpc import chunks
from sparring_runtime.text import pack


async def nearest_first(connection: Connection, cases: Sequence[Case], text: str) -> list[Case]:
    service, scored = SimilarityServiceStub(connection.channel), []
    for chunk in chunks(cases):
        ranked = await service.RankCases(RankCasesRequest(text=pack(text), cases=chunk))
        scored += [(it.similarity, chunk[it.index]) for it in ranked.cases]
    return [case for _, case in sorted(scored, key=lambda pair: -pair[0])]
